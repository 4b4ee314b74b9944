"""Rays round an edge, against the textbook's formula. It shares no code with risgui's."""

import numpy as np
import pytest
from scipy.special import fresnel

from risgui.model.channel.sources import finish
from risgui.sites.requests import TraceRequest
from risgui.sites.scenes import open_scene
from risgui.sites.source import COARSE
from risgui.sites.tracer import TRACER
from tests.sites.scenery import CONCRETE, LIGHT, METAL, box, friis, level_ground, quad, write_scene

pytestmark = pytest.mark.usefixtures("tracer")
HERTZ = 3.5e9
K = 2 * np.pi * HERTZ / LIGHT
UPRIGHT = np.eye(3)
"""A wedge's axes as rows: along its first face, that face's normal, and along the edge."""
LEVEL = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
TILTED = np.array([[2, 2, -1], [-1, 2, 2], [2, -1, 2]]) / 3
FACE_M = 200
"""The faces reach this far. Rays to their other edges are longer than `NEAR_M`, and left out."""
NEAR_M = 190


def place(degrees, metres, along=0.0, axes=UPRIGHT):
    """A point by its angle from the first face, and its distances from and along the edge."""
    angle = np.radians(degrees)
    return np.array([metres * np.cos(angle), metres * np.sin(angle), along]) @ axes


def wedge(opening, axes=UPRIGHT):
    """Two faces that share no vertex in the mesh, or one for a thin screen."""
    ends = [(0, -FACE_M), (FACE_M, -FACE_M), (FACE_M, FACE_M), (0, FACE_M)]
    faces = [[place(angle, *end, axes) for end in ends] for angle in {0, opening % 360}]
    return np.concatenate([quad(*face) for face in faces])


def trace(scene, sources, targets):
    """The rays as [source][target], for up to two sources and six targets."""
    filled = [np.resize(points, (count, 3)) for points, count in ((sources, 2), (targets, 6))]
    ends = (tuple(map(tuple, points.tolist())) for points in filled)
    request = TraceRequest(open_scene(str(scene)), HERTZ / 1e9, 3, True, COARSE.samples, *ends)
    return [row[: len(targets)] for row in finish(TRACER.asking(request))[: len(sources)]]


def total(rays):
    near = rays.subset(rays.lengths < NEAR_M)
    return (near.gains * np.exp(-1j * K * near.lengths)).sum()


def terms(n, phi_in, phi_out, skew, distance):
    """Kouyoumjian and Pathak's coefficient in parts: for the incident wave, and for each face."""

    def term(sign, beta):
        whole = round((beta + sign * np.pi) / (2 * np.pi * n))
        x = K * distance * 2 * np.cos((2 * np.pi * n * whole - beta) / 2) ** 2
        s, c = fresnel(np.sqrt(2 * x / np.pi))
        tail = np.sqrt(np.pi / 2) * ((0.5 - c) - 1j * (0.5 - s))
        return 2j * np.sqrt(x) * np.exp(1j * x) * tail / np.tan((np.pi + sign * beta) / (2 * n))

    factor = -np.exp(-0.25j * np.pi) / (2 * n * np.sqrt(2 * np.pi * K) * np.sin(skew))
    incident = term(1, phi_out - phi_in) + term(-1, phi_out - phi_in)
    return factor * np.array([incident, term(-1, phi_out + phi_in), term(1, phi_out + phi_in)])


def antenna(direction):
    """The field of a vertically polarised antenna along a ray."""
    field = np.cross(direction, np.cross(direction, [0, 0, 1]))
    return field / np.linalg.norm(field)


def metal_wedge(source, target, opening, axes=UPRIGHT):
    """The sum of the straight ray, each face's reflection and the diffracted ray."""
    (x0, y0, z0), (x1, y1, z1), edge = axes @ source, axes @ target, axes[2]
    phi_in, phi_out = np.arctan2([y0, y1], [x0, x1]) % (2 * np.pi)
    r0, r1, n = np.hypot(x0, y0), np.hypot(x1, y1), opening / 180
    point = edge * (z0 + (z1 - z0) * r0 / (r0 + r1))
    s0, s1 = np.linalg.norm(point - source), np.linalg.norm(target - point)
    arriving, leaving = (point - source) / s0, (target - point) / s1
    skew = np.arccos(arriving @ edge)
    incident, *faces = terms(n, phi_in, phi_out, skew, s0 * s1 / (s0 + s1) * np.sin(skew) ** 2)
    soft, hard = incident - sum(faces), incident + sum(faces)
    phi0, phi1 = -np.cross(edge, arriving) / np.sin(skew), np.cross(edge, leaving) / np.sin(skew)
    beta0, beta1 = np.cross(phi0, arriving), np.cross(phi1, leaving)
    dyad = -soft * np.outer(beta0, beta1) - hard * np.outer(phi0, phi1)
    spreading = np.sqrt(s0 / (s1 * (s0 + s1))) * np.exp(-1j * K * s1)
    field = friis(source, point, HERTZ) * spreading * (antenna(arriving) @ dyad @ antenna(leaving))
    if abs(phi_out - phi_in) < np.pi:
        field += friis(source, target, HERTZ)
    for face, angles in ((0, phi_in + phi_out), (opening, 2 * n * np.pi - phi_in - phi_out)):
        if angles < np.pi:
            normal = place(face + 90, 1, 0, axes)
            mirror = np.eye(3) - 2 * np.outer(normal, normal)
            ray = target - mirror @ source
            polarisation = -antenna(mirror @ ray) @ mirror @ antenna(ray)
            field += polarisation * friis(mirror @ source, target, HERTZ)
    return field


@pytest.mark.parametrize(
    ("degrees", "decibels"),
    [((45, 250), -125.4), ((20, 260), -144.5), ((5, 230), -141.7), ((1, 220), -151.2),
     ((60, 269), -145.8)],
)  # fmt: skip
def test_the_formula_gives_known_gains(degrees, decibels):
    field = metal_wedge(place(degrees[0], 42), place(degrees[1], 98), 270)
    assert 20 * np.log10(abs(field)) == pytest.approx(decibels, abs=0.1)


@pytest.mark.parametrize(
    ("opening", "axes"),
    [
        pytest.param(270, UPRIGHT, id="corner"),
        pytest.param(270, TILTED, id="tilted corner"),
        pytest.param(270, LEVEL, id="roof"),
        pytest.param(210, UPRIGHT, id="blunt"),
        pytest.param(330, TILTED, id="sharp and tilted"),
        pytest.param(360, UPRIGHT, id="screen's side"),
        pytest.param(360, LEVEL, id="screen's top"),
    ],
)
def test_a_metal_wedge_gives_the_textbooks_field(tmp_path, opening, axes):
    """In amplitude and phase, in light and shadow, and at right angles to the edge or oblique."""
    sources = [place(5, 42, 0, axes), place(0.55 * opening, 30, -35, axes)]
    shares = (0.02, 0.3, 0.52, 0.7, 0.9, 0.995)
    targets = [place(share * opening, 60, 40 * (i % 2), axes) for i, share in enumerate(shares)]
    found = trace(write_scene(tmp_path, wedge(opening, axes)), sources, targets)
    for source, row in zip(sources, found, strict=True):
        expected = [metal_wedge(source, target, opening, axes) for target in targets]
        for rays, field in zip(row, expected, strict=True):
            # The weakest rays are dropped, and can have a hundredth of the amplitude of all.
            assert abs(total(rays) - field) < 0.01 * (abs(field) + np.linalg.norm(rays.gains))


def test_rays_reflect_before_and_after_the_edge(tmp_path):
    """Metal ground adds the image of the source. The foot of a wall diffracts nothing."""
    scene = write_scene(tmp_path, np.concatenate([level_ground(), box(0, 200, -200, 0, 0, 200)]))
    sources = [place(20, 12, 2), place(45, 10, 9)]
    targets = [place(angle, 15, z) for angle in (100, 240, 260) for z in (1.5, 14)]
    for source, row in zip(sources, trace(scene, sources, targets), strict=True):
        images = (source, source * (1, 1, -1))
        parts = np.array([[metal_wedge(s, target, 270) for s in images] for target in targets])
        errors = np.abs(list(map(total, row)) - parts.sum(axis=1))
        assert (errors < 0.02 * np.abs(parts).max(axis=1)).all()


@pytest.mark.parametrize("material", [METAL, CONCRETE], ids=["metal", "concrete"])
@pytest.mark.parametrize(
    ("axes", "start", "boundaries"),
    [(UPRIGHT, 45, (135, 225)), (TILTED, 120, (60, 240))],
    ids=["reflection and shadow", "two reflections"],
)
def test_the_field_is_continuous_at_each_boundary(tmp_path, material, axes, start, boundaries):
    """A whole ray appears there. The middle one of three targets is exactly on the boundary."""
    source = place(start, 20, -15, axes)
    targets = [place(at + step, 30, 10, axes) for at in boundaries for step in (-0.02, 0, 0.02)]
    (row,) = trace(write_scene(tmp_path, wedge(270, axes), material), [source], targets)
    # The straight ray's phase changes quickly from target to target, so it is taken out.
    straight = friis(source, targets, HERTZ)
    is_always_lit = np.repeat([abs(at - start) < 179 for at in boundaries], 3)
    fields = (list(map(total, row)) - is_always_lit * straight).reshape(2, 3)
    assert (np.abs(np.diff(fields)) < 0.03 * np.abs(fields[:, 1:2])).all()


def test_a_concrete_wedge_is_the_same_both_ways(tmp_path):
    scene = write_scene(tmp_path, wedge(290, TILTED), CONCRETE)
    first = [place(15, 20, -12, TILTED), place(130, 35, 3, TILTED)]
    second = [place(275, 40, 25, TILTED), place(40, 9, 14, TILTED)]
    forth, back = (
        np.array([list(map(total, row)) for row in trace(scene, *ends)])
        for ends in ((first, second), (second, first))
    )
    assert np.abs(forth).min() > 0
    np.testing.assert_allclose(forth, back.T, rtol=1e-3)


@pytest.mark.parametrize("axes", [UPRIGHT, LEVEL], ids=["along the edge", "across the edge"])
def test_a_concrete_corner_has_luebbers_coefficient(tmp_path, axes):
    """For both directions of the field. The wall is so thick that Fresnel's coefficient holds."""
    material = """<bsdf type="radio-material" id="stuff"><float name="thickness" value="5"/>
        <float name="relative_permittivity" value="5"/>
        <float name="conductivity" value="0.2"/></bsdf>"""
    permittivity = 5 - 0.2j / (2 * np.pi * HERTZ * 8.8541878e-12)

    def reflection(grazing):
        root = np.sqrt(permittivity - np.cos(grazing) ** 2)
        sine = np.sin(grazing) * (1 if axes is UPRIGHT else permittivity)
        return (sine - root) / (sine + root)

    source, target = place(35, 42, 0, axes), place(260, 98, 0, axes)
    ((rays,),) = trace(write_scene(tmp_path, wedge(270, axes), material), [source], [target])
    incident, first, second = terms(1.5, *np.radians([35, 260]), np.pi / 2, 42 * 98 / 140)
    lossy = incident + reflection(np.radians(35)) * first + reflection(np.radians(10)) * second
    metal = incident + (-1 if axes is UPRIGHT else 1) * (first + second)
    expected = metal_wedge(source, target, 270, axes) * lossy / metal
    assert total(rays) == pytest.approx(expected, rel=0.01)


def test_houses_in_a_row_have_no_edge_between_them(tmp_path):
    houses = [box(-200, 0, -200, 0, -200, 200), box(0, 200, -200, 0, -200, 200)]
    source, target = place(30, 20), place(100, 30)
    ((rays,),) = trace(write_scene(tmp_path, np.concatenate(houses)), [source], [target])
    image = source * (1, -1, 1)
    expected = friis(source, target, HERTZ) - friis(image, target, HERTZ)
    assert np.count_nonzero(rays.lengths < NEAR_M) == 2
    assert total(rays) == pytest.approx(expected, rel=0.01)
