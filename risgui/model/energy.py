"""The power that a scheme consumes, after Björnson, Özdogan and Larsson, arXiv:1906.03949."""

from typing import NamedTuple

from risgui.model.settings.scenario import Scenario


class Equipment(NamedTuple):
    """What a scheme keeps switched on."""

    radios: float
    """A radio that is on for half the time counts as a half."""
    surfaces: int


WHOLE_NETWORK = Equipment(radios=4, surfaces=2)


def consumed_watts(scenario: Scenario, equipment: Equipment) -> float:
    """The power of the amplifiers, the radios and the elements. It needs physical units.

    >>> consumed_watts(Scenario(elements=10, radio={"power_dbm": 30}), WHOLE_NETWORK)
    2.5
    """
    assert scenario.radio is not None
    energy = scenario.energy
    amplifiers_mw = 10 ** (scenario.radio.power_dbm / 10) / energy.amplifier_efficiency
    elements_mw = equipment.surfaces * scenario.elements * energy.element_mw
    return (amplifiers_mw + equipment.radios * energy.radio_mw + elements_mw) / 1000
