"""pyqtgraph still has the private parts that we use, and they still do the same.

If a test here fails after an update of pyqtgraph, adapt risgui/gui/plots/pyqtgraph_internals.py.
"""

import ast
import inspect
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QImage, QPainter

from risgui import gui
from risgui.charts import looks
from risgui.gui.plots import pyqtgraph_internals as internals

pytestmark = pytest.mark.usefixtures("qapp")
RED, WHITE = "#ff0000", "#ffffff"


@contextmanager
def needing(what):
    """Turns any failure into one that names the cause and the cure."""
    try:
        yield
    except Exception as error:
        pytest.fail(
            f"pyqtgraph {pg.__version__} has changed {what} ({error!r}). "
            "Adapt risgui/gui/plots/pyqtgraph_internals.py."
        )


def colours_after(paint, *points):
    image = QImage(20, 20, QImage.Format.Format_RGB32)
    image.fill(WHITE)
    with QPainter(image) as painter:
        painter.setPen(RED)
        paint(painter)
    return [image.pixelColor(*point).name() for point in points]


def test_shapes_are_drawn_where_they_are_asked_for():
    red, x, y = QBrush(Qt.GlobalColor.red), np.array([4.0, 15]), np.array([15.0, 4])
    with needing("arrayToQPolygonF"):
        assert list(internals.polygon_of(x, y)) == [QPointF(4, 15), QPointF(15, 4)]
    with needing("drawSymbol"):
        seen = colours_after(lambda p: internals.draw_symbol(p, "s", 10, red), (3, 3), (8, 8))
        assert seen == [RED, WHITE]
    with needing("PrimitiveArray"):
        lines = internals.Lines()
        for count in (1, 3, 2):  # its memory grows, and is then used again
            rows = 1j * np.array([5, 9, 13])[:count]
            draw = partial(lines.draw, starts=rows, ends=rows + 19)
            seen = colours_after(draw, (9, 5), (9, 9), (9, 13), (9, 7))
            assert seen == [RED] * count + [WHITE] * (4 - count)
    with needing("renderSymbol or PrimitiveArray"):
        square, copies = internals.symbol_pixmap("s", 6, red), internals.Pixmaps()
        points = (4, 15), (15, 4), (4, 4)
        seen = colours_after(lambda p: copies.draw(p, square, x + 1j * y, 1), *points)
        assert seen == [RED, RED, WHITE]


def test_a_curve_returns_the_points_that_replace_its_data():
    curve = pg.PlotCurveItem([1, 2, 3])
    with needing("PlotCurveItem's xData or yData"):
        internals.replace_points(curve, np.array([0.0, 19]), np.array([5.0, 9]))
        assert [part.tolist() for part in curve.getData()] == [[0, 19], [5, 9]]


def test_an_image_is_painted_from_our_pixels_and_rendered_once_for_each_change():
    class Red(pg.ImageItem):
        renders = 0

        def render(self):
            self.renders += 1
            internals.set_rendered_pixels(self, np.full((4, 4), 0xFFFF0000, np.uint32))

    with needing("ImageItem's _renderRequired, _unrenderable or qimage"):
        item = Red()
        assert {"_renderRequired", "_unrenderable", "qimage"} <= vars(item).keys()
        for changes in (1, 2):
            item.setImage(np.zeros((4, 4)))
            for _ in range(2):
                assert colours_after(item.paint, (2, 2), (9, 9)) == [RED, WHITE]
            assert item.renders == changes


def test_the_parts_of_its_items_are_where_we_look_for_them():
    view, box, curve = pg.GraphicsView(), pg.ViewBox(), pg.PlotCurveItem()
    box.addItem(curve)
    with needing("ViewBox.childGroup"):
        assert curve.parentItem() is internals.data_group(box)
    with needing("ViewBox.updateMatrix"):
        box.setGeometry(10, 20, 100, 50)
        box.setRange(xRange=(0, 4), yRange=(0, 5), padding=0)
        corner = internals.data_transform(box).map(QPointF(4, 5))
        assert corner.toTuple() == pytest.approx((110, 20), abs=0.6)
    with needing("GraphicsView.centralWidget"):
        assert internals.central_item(view).scene() is view.scene()
    with needing("LabelItem.item or AxisItem.label"):
        (axis := pg.AxisItem("left")).setLabel("Rate")
        for label in (axis, pg.LabelItem("Rate")):
            assert internals.text_item_of(label).toPlainText().strip() == "Rate"
    with needing("the layout of ColorBarItem"):
        internals.set_bar_width(bar := pg.ColorBarItem(), 7)
        assert bar.layout.itemAt(2, 1) is bar.getViewBox()
    with needing("the hooks of GraphicsItem"):
        assert "informViewBoundsChanged()" in inspect.getsource(pg.PlotCurveItem)
        assert "self.viewTransformChanged" in inspect.getsource(pg.GraphicsItem)


@pytest.mark.parametrize("name", [looks.CYCLIC, looks.SEQUENTIAL])
def test_its_colour_map_files_are_where_the_charts_read_them(name):
    expected = pg.colormap.get(name).getLookupTable(nPts=256, mode="float")[:, :3]
    message = "pyqtgraph's colour map files have changed; adapt colour_table in charts/looks.py"
    np.testing.assert_allclose(looks.colour_table(name), expected, atol=0.01, err_msg=message)


def test_no_other_file_reaches_into_pyqtgraph():
    for path in Path(gui.__file__).parent.rglob("*.py"):
        if path != Path(internals.__file__):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.ImportFrom):
                    assert not node.module.startswith("pyqtgraph"), path
                if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "pg":
                    assert inspect.isclass(getattr(pg, node.attr)), f"{path}: pg.{node.attr}"
