"""How the six nodes look on the canvas."""

import cmath
from functools import cache

from PySide6.QtGui import QPen

from risgui.gui.canvas.boxes import Box
from risgui.gui.canvas.ink import Ink
from risgui.gui.theme import faded, pen
from risgui.model.channel import geometry
from risgui.model.settings.nodes import RELAY_OF, RELAYS, SURFACES
from risgui.model.settings.scenario import Scenario

RADIUS = 8.5
HALF_LENGTH = 21
HANDLE_DISTANCE = 36
"""A radio's radius, half a surface's length and its handle's distance, in pixels at zoom 1."""


def toward(angle: float, distance: float) -> complex:
    """A step on the screen in a direction given anticlockwise from the x axis."""
    return cmath.rect(distance, -angle)


def shown_facing(scenario: Scenario, surface: str) -> float:
    """The angle that a surface is drawn facing. If the model has none, it faces its relay."""
    if geometry.is_geometric(scenario):
        return geometry.facing(scenario, surface)
    relay = scenario.positions[RELAY_OF[surface]]
    return cmath.phase(complex(*relay) - complex(*scenario.positions[surface]) or -1j)


def handle_at(centre: complex, facing: float, zoom: float) -> complex:
    """Where the handle that turns a surface is: at its side, since the relay stands in front."""
    return centre + toward(facing + cmath.pi / 2, HANDLE_DISTANCE * zoom)


def draw_radio(ink: Ink, name: str, sending: bool) -> None:
    """S is a triangle, D a square and a relay a circle; one that listens is hollow."""
    theme, radius, centre = ink.theme, RADIUS * ink.zoom, 0j
    fill, edge = theme.text if sending else theme.card, pen(theme.text, 2 * ink.zoom)
    rim = pen(theme.card, 4.5 * ink.zoom)  # keeps the node clear on a placement map
    if name in RELAYS:
        ink.disc(centre, radius - 1, None, rim)
        ink.disc(centre, radius - 1, fill, edge)
        return
    count, first = (3, cmath.pi / 2) if name == "S" else (4, cmath.pi / 4)
    corners = [
        centre + toward(first + 2 * cmath.pi * i / count, 1.15 * radius) for i in range(count)
    ]
    ink.polygon(corners, fill, rim)
    ink.polygon(corners, fill, edge)


def draw_surface(ink: Ink, name: str, facing: float, turnable: bool) -> None:
    """Draw a surface as a bar. One that can be turned also shows its front side and a handle."""
    colour, centre = ink.theme.surfaces[SURFACES.index(name)], 0j
    along, across = (
        toward(facing + cmath.pi / 2, HALF_LENGTH * ink.zoom),
        toward(facing, 3.6 * ink.zoom),
    )
    if turnable:
        front = [
            centre + along,
            centre + along * 1.4 + across * 5,
            centre - along * 1.4 + across * 5,
        ]
        ink.polygon([*front, centre - along], faded(colour, 0.2))
        handle = handle_at(centre, facing, ink.zoom)
        ink.line(centre, handle, pen(colour, 1.5))
        ink.disc(handle, 5 * ink.zoom, ink.theme.card, pen(colour, 2))
    corners = [along + across, along - across, -along - across, across - along]
    ink.polygon([centre + corner for corner in corners], colour, pen(ink.theme.card, 1))
    for joint in (-0.6, -0.2, 0.2, 0.6):
        middle = centre + along * joint
        ink.line(middle + across, middle - across, pen(ink.theme.card, 1))


def draw_tie(ink: Ink, surface: str, start: complex, end: complex) -> None:
    """Draw the faint band that shows that a surface moves with its relay."""
    ink.line(start, end, _tie_pen(ink.theme.surfaces[SURFACES.index(surface)], ink.zoom))


@cache
def _tie_pen(colour: str, zoom: float) -> QPen:
    return pen(faded(colour, 0.16), 2.6 * RADIUS * zoom)


def draw_halo(ink: Ink) -> None:
    ink.disc(0j, 1.9 * RADIUS * ink.zoom, faded(ink.theme.signal, 0.22), None)


def footprint(centre: complex, facing: float | None, turnable: bool, zoom: float) -> Box:
    """The box that a node covers on the screen. `facing` is None for a radio."""
    if facing is None:
        return Box.around(centre, (RADIUS + 1) * zoom, (RADIUS + 1) * zoom)
    along = toward(facing + cmath.pi / 2, HALF_LENGTH * zoom)
    box = Box.around(centre, abs(along.real) + 5 * zoom, abs(along.imag) + 5 * zoom)
    if not turnable:
        return box
    return box.united(Box.around(handle_at(centre, facing, zoom), 6 * zoom, 6 * zoom))


def draw_star(ink: Ink, centre: complex) -> None:
    """Mark the best place of a placement map."""
    star = [toward(cmath.pi * (0.5 + i / 5), (4 if i % 2 else 10) * ink.zoom) for i in range(10)]
    ink.polygon([centre + corner for corner in star], "white", pen("black", 1.2))
