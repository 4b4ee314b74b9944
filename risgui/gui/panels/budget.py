"""The link budget: what the relay and the destination hear, with and without the surfaces."""

import numpy as np

from risgui.charts.budget import budget_chart, levels_db
from risgui.charts.chart import Chart
from risgui.files.table import Table
from risgui.gui.panels.base import ResultPanel
from risgui.model.arrays import decibels
from risgui.model.paths import channel_ends


class BudgetPanel(ResultPanel):
    def __init__(self) -> None:
        super().__init__("link-budget", "Link budget")

    def charts(self) -> list[Chart]:
        return [budget_chart(self.view.slot)] if self.view else []

    def table(self) -> Table:
        assert self.view is not None
        slot = self.view.slot
        levels, names = levels_db(slot), ["without_ris_db", "with_ris_db"]
        if slot.paths.cancellation_db:
            levels = np.column_stack([levels, decibels(slot.powers)])
            names.append("after_relay_db")
        rows = [
            (slot.index + 1, *channel, ("signal", "interference")[path % 2], *level)
            for path, (channel, level) in enumerate(
                zip(
                    channel_ends(slot.index),
                    np.where(np.isfinite(levels), levels, np.nan),
                    strict=True,
                )
            )
        ]
        return Table(("slot", "from", "to", "kind", *names), rows)
