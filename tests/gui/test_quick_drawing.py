"""The shortcuts that make a drag smooth must not change what the user sees."""

import itertools

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter, QRegion

from risgui.charts.chart import Axis, Chart, Curve, Rule
from risgui.charts.looks import DASHED, Look
from risgui.gui.plots.items import CurveItem
from risgui.gui.plots.styling import LINE_PIXELS, Styling
from risgui.gui.plots.thinning import visible_corners
from risgui.gui.plots.view import ChartView
from tests.gui.driving import open_details, pump, settle, until, wheel

FORMAT = QImage.Format.Format_ARGB32_Premultiplied


def pixels_of(image):
    """(rows, columns, 4) of blue, green, red and alpha."""
    return np.array(image.constBits(), int).reshape(image.height(), image.width(), 4)


def repainted(plot, region, pixel_ratio, before=None):
    """The plot's picture after a repaint of `region`, on top of an earlier picture."""
    image = QImage(before or QImage(plot.size() * pixel_ratio, FORMAT))
    image.setDevicePixelRatio(pixel_ratio)
    plot.viewport().render(image, region.topLeft(), QRegion(region))
    return image


def assert_alike(one, other):
    # Qt rounds an antialiased line differently where a clip region cuts it. A misplaced line of
    # the faint grid would differ by about 25 of the 255 levels.
    assert np.argwhere(abs(pixels_of(one) - pixels_of(other)).max(axis=2) > 4).tolist() == []


@pytest.mark.parametrize("pixel_ratio", [1, 2])
def test_repainting_only_the_data_gives_the_same_picture_as_qts_scene(window, pixel_ratio):
    open_details(window)
    pump()
    plots = [plot for plot in window.findChildren(ChartView) if plot.isVisible()]
    assert any(plot.chart.images for plot in plots) and any(plot.chart.bars for plot in plots)
    for plot, notches in itertools.product(plots, (0, 3)):  # zoomed in, the data crosses the edges
        wheel(plot, notches)
        plot.leaveEvent(None)  # with the pointer on a curve, the scene paints everything
        before = repainted(plot, plot.rect(), pixel_ratio)
        plot.set_dimmed(not notches)
        quick = repainted(plot, plot.inside, pixel_ratio, before)
        # The network has no data to dim, and a zoom can leave none in view.
        assert quick != before or notches or plot is window.explore.canvas.plot
        assert_alike(quick, repainted(plot, plot.rect(), pixel_ratio))


@pytest.mark.parametrize("dashes", [(), DASHED])
def test_lines_are_as_wide_on_a_screen_with_twice_the_pixels(qtbot, dashes):
    plot, axis, ends = ChartView(), Axis(limits=(0, 1), shown=False), np.array([0.1, 0.9])
    qtbot.addWidget(plot)
    plot.resize(200, 200)
    look = Look("#000000", width=4 / LINE_PIXELS, dashes=dashes)
    for marks in ({"curves": [Curve("", "", look, ends, ends)]}, {"rules": [Rule("", look, 0.5)]}):
        plot.show_chart(Chart(axis, axis, **marks))
        plain, fine = (
            (255 - pixels_of(repainted(plot, plot.rect(), ratio))[..., 0]).mean()
            for ratio in (1, 2)
        )
        assert plain > 1 and fine == pytest.approx(plain, rel=0.05)


def distances_to_curve(points, corners):
    starts, steps = corners[:-1], np.diff(corners)
    along = ((points[:, None] - starts) * steps.conj()).real / np.maximum(abs(steps) ** 2, 1e-30)
    return abs(starts + along.clip(0, 1) * steps - points[:, None]).min(axis=1)


@pytest.mark.parametrize("seed", range(5))
def test_a_thinned_curve_stays_close_to_every_point(seed):
    rng = np.random.default_rng(seed)
    jumps = rng.exponential(3, 400) * (rng.random(400) < 0.1) + rng.normal(0, 0.02, 400)
    convergence = np.arange(400) + 1j * jumps.cumsum()
    lengths = rng.exponential(0.5, 400) * rng.choice([1, 20], 400, p=[0.95, 0.05])
    phasors = (lengths * np.exp(2j * np.pi * rng.random(400))).cumsum()
    for points, most_pixels in ((convergence, 0.25), (phasors, 1.8)):
        is_kept = visible_corners(points)
        assert is_kept[0] and is_kept[-1] and is_kept.mean() < 0.6
        assert distances_to_curve(points, points[is_kept]).max() <= most_pixels


@pytest.mark.parametrize("opacity", [1, 0.9])
@pytest.mark.parametrize("gap", [np.nan, np.inf, None])
def test_our_curve_covers_the_pixels_that_pyqtgraphs_does(qapp, gap, opacity):
    x = np.linspace(0, 1, 300)
    y = np.round(np.sin(7 * x), 1)
    if gap:
        y[100:130] = gap
    ours, pictures = CurveItem(), []
    ours.set_look("", Look("#000000", opacity=opacity), Styling())
    ours.setData(x, y)
    for item in (
        ours,
        pg.PlotCurveItem(x, y, pen=pg.mkPen("k", width=LINE_PIXELS), connect="finite"),
    ):
        image = QImage(320, 120, FORMAT)
        image.fill(Qt.GlobalColor.white)
        with QPainter(image) as painter:
            painter.translate(10, 60)
            painter.scale(300, -50)
            item.paint(painter, None, None)
        rows, columns = np.nonzero(pixels_of(image)[..., 0] < 128)
        pictures.append(columns + 1j * rows)
    distances = abs(pictures[0][:, None] - pictures[1])
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1.5
    assert (abs(pictures[0].real - 125) < 10).any() == (gap is None)


def test_a_steady_view_holds_drifting_data_and_seldom_moves(qtbot):
    plot, ranges = ChartView(), set()
    qtbot.addWidget(plot)
    plot.steady = True
    for end in np.linspace(1, 1.5, 50):
        x, y = (Axis(limits=(0, end), shown=False) for _ in "xy")
        line = np.array([0, end])
        plot.show_chart(Chart(x, y, [Curve("", "", Look("#000000"), line, line)]))
        assert plot.area.adjusted(-1, -1, 1, 1).contains(plot.pixel(end, end))
        ranges.add(plot.box.viewRect().getRect())
    assert len(ranges) < 10


def test_every_panel_is_steady_in_a_drag_that_follows_another_at_once_and_not_after_it(window):
    open_details(window)
    document, plots = window.document, [panel.plot for panel in window.explore.panels]
    for events_between in (0, 2, 1):
        document.begin_gesture()
        document.edit({"snr_db": 40 + events_between})
        settle(window)
        assert all(plot.steady for plot in plots)
        document.end_gesture()
        for _ in range(events_between):
            pump(0)
    until(lambda: not any(plot.steady for plot in plots))
