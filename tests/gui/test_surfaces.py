"""The Surfaces switch, turning an element by hand, and the null's panel, in the window."""

import pytest
from PySide6.QtTest import QTest

from risgui import Scenario, solve
from risgui.solvers.results.surfaces import Surfaces
from tests.gui.driving import LEFT, settle


def switch(window, surfaces):
    QTest.mouseClick(window.explore.surfaces.switch.buttons[surfaces], LEFT)
    return settle(window)


def test_each_state_gives_its_numbers_and_can_be_undone(window):
    optimised = window.live.result
    assert switch(window, Surfaces.HELD).rate == optimised.rate
    assert switch(window, Surfaces.RANDOM).rate == solve(Scenario(), "random").rate
    off = switch(window, Surfaces.OFF)
    assert off.rate == pytest.approx(optimised.baselines["surfaces-off"], rel=1e-12)
    for surfaces in (Surfaces.RANDOM, Surfaces.HELD, Surfaces.OPTIMISED):
        window.document.undo()
        assert settle(window).surfaces is surfaces
        assert window.explore.surfaces.switch.buttons[surfaces].isChecked()
