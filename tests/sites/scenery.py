"""Small scenes whose rays have closed forms."""

import numpy as np

from risgui import Scenario
from risgui.model.settings.groups import Heights, Positions

LIGHT = 299_792_458.0
METAL = '<bsdf type="itu-radio-material" id="stuff"><string name="type" value="metal"/></bsdf>'
CONCRETE = METAL.replace("metal", "concrete")


def box(left, right, bottom, top, low, high):
    """(10, 3, 3): four walls and a flat roof."""
    ring = [(left, bottom), (right, bottom), (right, top), (left, top)]
    quads = [[(*p, high) for p in ring]] + [
        [(*a, low), (*b, low), (*b, high), (*a, high)]
        for a, b in zip(ring, ring[1:] + ring[:1], strict=True)
    ]
    return np.concatenate([quad(*corners) for corners in quads])


def quad(a, b, c, d):
    return np.array([[a, b, c], [a, c, d]], float)


def level_ground():
    return quad((-300, -300, 0), (300, -300, 0), (300, 300, 0), (-300, 300, 0))


def house_on_the_ground():
    """The house stands between S and D of the paper's layout."""
    return np.concatenate([level_ground(), box(35, 65, -12, 12, 0, 15)])


def wall_at(y):
    return quad((-300, y, -300), (300, y, -300), (300, y, 300), (-300, y, 300))


def write_scene(folder, triangles, material=METAL, more=""):
    """Returns the path of a scene with one mesh."""
    (folder / "meshes").mkdir(parents=True, exist_ok=True)
    lines = [f"v {x} {y} {z}" for x, y, z in triangles.reshape(-1, 3)]
    lines += [f"f {3 * i + 1} {3 * i + 2} {3 * i + 3}" for i in range(len(triangles))]
    (folder / "meshes" / "all.obj").write_text("\n".join(lines) + "\n")
    (path := folder / "scene.xml").write_text(
        f"""<scene version="2.1.0">{material}{more}
        <shape type="obj" id="all"><string name="filename" value="meshes/all.obj"/>
        <boolean name="face_normals" value="true"/><ref id="stuff" name="bsdf"/></shape></scene>"""
    )
    return path


def in_scene(scene, **changes):
    """The paper's layout. One reflection and no diffraction, so that tests share compiled code."""
    site = {"scene": str(scene), "reflections": 1, "diffraction": False}
    site["heights"], positions = vars(Heights()), vars(Positions())
    radio = {"facing_deg": (-90, 90)}
    return Scenario(elements=16, site=site, positions=positions, radio=radio).replace(changes)


def point(scenario, node):
    return np.array([*scenario.positions[node], scenario.site.heights[node]])


def friis(a, b, hertz):
    """The complex gain between isotropic antennas in free space."""
    metres = np.linalg.norm(np.subtract(a, b), axis=-1)
    return LIGHT / (4 * np.pi * hertz * metres) * np.exp(-2j * np.pi * hertz * metres / LIGHT)


def element_points(scenario, surface):
    """(M, 3) for a square M, row by row from the top; and the surface's normal."""
    side, radio = round(scenario.elements**0.5), scenario.radio
    angle = np.radians(scenario.get(f"radio.facing_deg.{surface}"))
    steps = (np.arange(side) - (side - 1) / 2) * radio.spacing_wavelengths
    steps *= LIGHT / (1e9 * radio.carrier_ghz)
    offsets = [(-np.sin(angle) * a, np.cos(angle) * a, -up) for up in steps for a in steps]
    return point(scenario, surface) + offsets, np.array([np.cos(angle), np.sin(angle), 0])
