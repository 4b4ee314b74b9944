"""A study's outcome as it is published: a figure, its numbers and its scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from risgui.charts.chart import Chart
from risgui.charts.printing import COLUMN, SUFFIXES, Size, figure_bytes
from risgui.files.disk import Content, check_suffix
from risgui.files.scenario_file import beside, record_bytes
from risgui.files.table import Table
from risgui.model.settings.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Report:
    """One view of a study."""

    picture: Chart
    table: Table
    scenario: Scenario
    remarks: Sequence[str]
    """How it was made. With the notices and findings, they head the saved scenario."""
    notices: Sequence[str]
    findings: Sequence[str] = ()
    """What the numbers say, for the user."""

    def files(
        self, csv: Path, plots: Sequence[Path] = (), size: Size = COLUMN
    ) -> dict[Path, Content]:
        """The CSV with the scenario beside it, and each plot in the format it ends in."""
        return {
            csv: self.table.csv(),
            beside(csv): record_bytes(
                self.scenario, [*self.remarks, *self.notices, *self.findings]
            ),
            **{
                plot: figure_bytes([self.picture], check_suffix(plot, SUFFIXES), size)
                for plot in plots
            },
        }
