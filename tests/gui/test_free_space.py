"""The canvas's boxes against Qt's rectangles, and its search for free places against sampling."""

import itertools

import numpy as np
import pytest

from risgui.gui.canvas.boxes import Box, qt_point
from risgui.gui.canvas.free_space import FreeSpace

AREA = Box(0, 0, 400, 300)


def place_in_area(rng):
    return complex(rng.integers(AREA.right), rng.integers(AREA.bottom))


def test_boxes_agree_with_qts_rectangles():
    rng = np.random.default_rng(1)
    # Small whole numbers make many boxes touch, where a wrong comparison would show.
    boxes = [
        Box.around(complex(*rng.integers(6, size=2)), *rng.integers(1, 4, 2)) for _ in range(40)
    ]
    for a, b in itertools.product(boxes, repeat=2):
        assert a.overlaps(b) == a.qt_rect().intersects(b.qt_rect())
        assert a.encloses(b) == a.qt_rect().contains(b.qt_rect())
        assert a.contains(b.centre) == a.qt_rect().contains(qt_point(b.centre))
        assert a.united(b) == Box.from_qt(a.qt_rect().united(b.qt_rect()))
        grid = itertools.product(range(int(a.left), int(a.right) + 1), range(-3, 9))
        nearest = min(abs(complex(x, y) - b.centre) for x, y in grid if a.top <= y <= a.bottom)
        assert a.contains(a.nearest_to(b.centre))
        assert abs(a.nearest_to(b.centre) - b.centre) == pytest.approx(nearest)


def is_crossed(box, line):
    return any(map(box.contains, np.linspace(*line, 500)))


def test_a_corner_is_given_exactly_if_no_line_crosses_it():
    rng, answers = np.random.default_rng(2), set()
    only_corner = Box(248, 198, 398, 298)
    other_corners = [Box(0, 0, 400, 50), Box(0, 250, 50, 300)]
    for _ in range(200):
        line = place_in_area(rng), place_in_area(rng)
        found = FreeSpace(AREA, other_corners, [line]).in_a_corner((150, 100), is_optional=True)
        if is_crossed(only_corner, line) == is_crossed(only_corner.grown(1), line):
            assert found == (None if is_crossed(only_corner, line) else only_corner)
            answers.add(found)
    assert len(answers) == 2


def test_labels_stay_in_view_and_cover_nothing():
    rng = np.random.default_rng(3)
    for _ in range(30):
        places = [place_in_area(rng) for _ in range(4)]
        nodes, lines = [Box.around(place, 9, 9) for place in places], [places[:2], places[2:]]
        space = FreeSpace(AREA, nodes, lines)
        labels = [space.beside([node], (50, 16)) for node in nodes]
        assert all(map(AREA.encloses, labels))
        assert not any(a.overlaps(b) for a, b in itertools.combinations(labels, 2))
        assert not any(label.overlaps(node) for label in labels for node in nodes)
        assert not any(is_crossed(label, line) for label in labels for line in lines)
