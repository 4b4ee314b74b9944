"""A study's outcome as it is published: a figure, its numbers and its scenario."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from risgui.charts.chart import Chart
from risgui.charts.printing import COLUMN, SUFFIXES, Size, figure_bytes
from risgui.files.channels.channel_file import array_file
from risgui.files.disk import Content, check_suffix
from risgui.files.scenario_file import beside, record_files, record_path
from risgui.files.table import Table
from risgui.model.settings.scenario import Scenario

TABLE_SUFFIXES = (".csv", ".mat")


def report_paths(table: Path, plots: Sequence[Path] = ()) -> list[Path]:
    """Where `Report.files` will write, which is known before the study has run."""
    return [table, record_path(beside(table)), *plots]


@dataclass(frozen=True, eq=False)
class Report:
    """One view of a study."""

    picture: Chart
    table: Table
    scenario: Scenario
    remarks: Sequence[str]
    """How it was made. These, the notices and the findings are comments in the saved scenario."""
    notices: Sequence[str]
    findings: Sequence[str] = ()
    """What the numbers say, for the user."""
    arrays: Mapping[str, Any] = field(default_factory=dict)
    """What a .mat file holds besides the table's columns."""
    typeset: Table | None = None
    """The table with labels and rounded numbers, if the study has one. It can be saved as LaTeX."""

    @property
    def table_suffixes(self) -> tuple[str, ...]:
        return (*TABLE_SUFFIXES, ".tex") if self.typeset else TABLE_SUFFIXES

    def files(
        self, table: Path, plots: Sequence[Path] = (), size: Size = COLUMN
    ) -> dict[Path, Content]:
        """The table with the scenario beside it, and each plot in the format of its suffix."""
        writers: dict[str, Callable[[], Content]] = {
            ".csv": self.table.csv,
            ".mat": lambda: array_file(self.table.arrays() | dict(self.arrays), ".mat"),
            ".tex": (self.typeset or self.table).latex,
        }
        return {
            table: writers[check_suffix(table, self.table_suffixes)](),
            **record_files(
                self.scenario, [*self.remarks, *self.notices, *self.findings], beside(table)
            ),
            **{
                plot: figure_bytes([self.picture], check_suffix(plot, SUFFIXES), size)
                for plot in plots
            },
        }
