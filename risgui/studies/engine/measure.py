"""What the engine needs to know about the quantity that a study measures."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple, Protocol

from risgui.model.arrays import FloatArray
from risgui.model.network import Network
from risgui.model.settings.scenario import Scenario


class Layout(NamedTuple):
    """The names along the two axes of the numbers that one network gives."""

    identity: Sequence[str]
    """Tells this layout from all others. A checkpoint stores the numbers under its hash."""
    schemes: Sequence[str]
    metrics: Sequence[str]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.schemes), len(self.metrics)

    @property
    def columns(self) -> list[tuple[str, str]]:
        """The scheme and the metric of each number, in the order of a checkpoint's rows."""
        return list(product(self.schemes, self.metrics))


class Measurement(NamedTuple):
    """What was measured on one network."""

    values: FloatArray
    """(scheme, metric), with NaN where there is no value."""
    failures: Sequence[str] = ()
    """The cause of each scheme's failure."""
    notices: Sequence[str] = ()


class Measure(Protocol):
    """Turns a network into numbers. It is pickled and sent to the workers."""

    @property
    def layout(self) -> Layout:
        """The schemes and the metrics of its numbers."""

    @property
    def runs_own_code(self) -> bool:
        """Whether it calls a user's method, which may hang or crash."""

    @property
    def kernels(self) -> list[str]:
        """The compiled kernels that it may call."""

    def seconds(self, scenario: Scenario) -> float:
        """Roughly how long one network takes."""

    def __call__(self, network: Network, known: FloatArray) -> Measurement:
        """Measure one network. `known` has the values from a checkpoint, and NaN elsewhere."""
