"""Traced channels against closed forms, and against tracing the long way."""

import numpy as np
import pytest

from risgui import generate_channels, load_scenario, solve
from risgui.charts.band import band_charts
from risgui.model.band import offsets_in
from risgui.model.channel.links import DIRECT_LINKS, LINKS, SURFACE_LINKS
from risgui.model.channel.sources import finish
from risgui.model.network import Network
from risgui.sites.requests import TraceRequest
from risgui.sites.scenes import open_scene
from risgui.sites.source import FINE, SiteSource
from risgui.sites.traced import _shifts
from risgui.sources import source_for
from tests.sites.scenery import LIGHT, element_points, friis, in_scene, point, wall_at, write_scene
from tests.solvers.test_method_answers import rebuilt_q, slots_seen

pytestmark = pytest.mark.usefixtures("tracer")
close = np.testing.assert_allclose


@pytest.fixture(scope="module")
def walled(tmp_path_factory):
    """The paper's layout, with a metal wall 10 m behind I1."""
    return in_scene(write_scene(tmp_path_factory.mktemp("wall"), wall_at(40)))


def network(scenario, draw=0):
    return Network(scenario, source_for(scenario), draw)


def mirrored(place):
    return place * (1, -1, 1) + (0, 80, 0)


def at_elements(scenario, source, surface, hertz):
    """From a point to each element. Only the phase follows the frequency, as along a ray."""
    (places, normal), carrier = element_points(scenario, surface), 1e9 * scenario.radio.carrier_ghz
    cosines = (source - places) @ normal / np.linalg.norm(source - places, axis=1)
    gains = 4 * np.pi * scenario.radio.spacing_wavelengths**2 * np.maximum(cosines, 0)
    return np.sqrt(gains) * friis(source, places, hertz) * hertz / carrier


def with_the_wall(scenario, link, hertz):
    start, end = point(scenario, LINKS[link][0]), LINKS[link][1]
    if link in SURFACE_LINKS:
        straight, bounced = (at_elements(scenario, p, end, hertz) for p in (start, mirrored(start)))
        return straight - bounced
    straight, bounced = (friis(p, point(scenario, end), hertz) for p in (start, mirrored(start)))
    return np.array([straight - bounced]) * hertz / (1e9 * scenario.radio.carrier_ghz)


@pytest.mark.parametrize("ghz", [0.7, 3.5, 28])
def test_direct_links_in_free_space_match_friis_in_gain_and_phase(ghz):
    scenario = in_scene("empty", radio={"carrier_ghz": ghz, "antenna_gain_dbi": 3})
    gains = generate_channels(scenario).gains
    for link in DIRECT_LINKS:
        expected = 10**0.3 * friis(*(point(scenario, end) for end in LINKS[link]), 1e9 * ghz)
        close(gains[link][0], expected, rtol=1e-5)


@pytest.mark.parametrize(("elements", "spacing", "facing"), [(64, 0.5, -90), (100, 0.25, -110)])
def test_a_surfaces_route_matches_the_closed_form_for_its_aperture(elements, spacing, facing):
    """In phase, its power gain is (A / (4 pi d1 d2))^2 cos(in) cos(out), whatever the carrier."""
    radio = {"spacing_wavelengths": spacing, "facing_deg.I1": facing, "antenna_gain_dbi": 3}
    scenario = in_scene("empty", elements=elements, radio=radio)
    area = elements * (spacing * LIGHT / 3e9) ** 2
    normal, expected = element_points(scenario, "I1")[1], (area / (4 * np.pi)) ** 2
    for node in ("S", "D"):
        away = point(scenario, node) - point(scenario, "I1")
        expected *= away @ normal / np.linalg.norm(away) ** 3
    through = network(scenario).truth.reflected("S", "D")[:elements]
    antennas = 10**0.6  # one at S and one at D; the surface has none
    assert np.abs(through).sum() ** 2 == pytest.approx(antennas * expected, rel=1e-3, abs=0)


def test_a_metal_wall_gives_two_rays_on_every_link(walled):
    gains = generate_channels(walled).gains
    for link in LINKS:
        expected = with_the_wall(walled, link, 3e9)
        close(gains[link][0], expected, atol=0.01 * np.abs(expected).max())


def test_a_lossy_wall_reflects_by_fresnel(tmp_path):
    material = """<bsdf type="radio-material" id="stuff"><float name="thickness" value="5"/>
        <float name="relative_permittivity" value="5"/>
        <float name="conductivity" value="0.2"/></bsdf>"""
    scenario = in_scene(write_scene(tmp_path, wall_at(40), material), site={"heights.D": 8})
    start, end = point(scenario, "S"), point(scenario, "D")
    cosine = 80 / np.linalg.norm(mirrored(start) - end)
    root = np.sqrt(5 - 0.2j / (2 * np.pi * 3e9 * 8.8541878e-12) - (1 - cosine**2))
    bounced = (cosine - root) / (cosine + root) * friis(mirrored(start), end, 3e9)
    found = network(scenario).truth.direct("S", "D") - friis(start, end, 3e9)
    assert found == pytest.approx(bounced, rel=0.01)


def test_the_band_follows_every_ray_to_every_element(walled):
    """At 400 MHz the delay across the surface matters too."""
    scenario = walled.replace({"radio.bandwidth_mhz": 400, "elements": 64})
    truth = network(scenario).truth
    for link, ends in LINKS.items():
        expected = [with_the_wall(scenario, link, 3e9 + f) for f in offsets_in(4e8)]
        close(truth.across(*ends), expected, atol=0.01 * np.abs(expected).max())


def test_band_rates_are_means_over_the_closed_form(walled):
    result = solve(walled, "certified")
    snr, hops, direct = result.network.snr, np.zeros((2, 2)), 0
    for offset in offsets_in(1e7):
        h = {
            frozenset(ends): with_the_wall(walled, name, 3e9 + offset)
            for name, ends in LINKS.items()
        }

        def heard(a, b, phases, h=h):
            parts = [h[frozenset((a, s))] * h[frozenset((b, s))] for s in ("I1", "I2")]
            total = np.concatenate(parts) @ np.exp(1j * phases) + h[frozenset((a, b))][0]
            return snr / 2 * abs(total) ** 2

        for slot, (listener, sender) in enumerate((("R1", "R2"), ("R2", "R1"))):
            v = result.slots[slot].phases
            at_relay = heard("S", listener, v) / (1 + heard(sender, listener, v))
            at_d = heard(sender, "D", v) / (1 + heard("S", "D", v))
            hops[slot] += np.log2(1 + np.array([at_relay, at_d])) / 64
        direct += np.log2(1 + snr * abs(h[frozenset("SD")][0]) ** 2) / 64
    expected = (min(hops[0, 0], hops[1, 1]) + min(hops[1, 0], hops[0, 1])) / 2
    assert result.band_rate == pytest.approx(expected, abs=0.01)
    assert result.band_baselines["direct"] == pytest.approx(direct, abs=0.01)
    assert abs(result.baselines["direct"] - direct) > 0.1


def test_the_plotted_iri_without_surfaces_ripples_as_two_rays_do(walled):
    result = solve(walled, "random")
    curve = band_charts(result.network.band, result.slots[0])[0].curves[1]
    gains = np.array([with_the_wall(walled, "h_r2r1", 3e9 + 1e6 * f)[0] for f in curve.x])
    expected = 10 * np.log10(result.network.snr / 2 * abs(gains) ** 2)
    assert np.ptp(expected) > 3
    close(curve.y, expected, atol=0.1)


@pytest.mark.parametrize("surface", [{}, {"csi_error_db": -15}, {"min_amplitude": 0.3}])
def test_a_very_narrow_band_is_the_carrier(walled, surface):
    radio = {"bandwidth_mhz": 0.001, "power_dbm": -20}
    result = solve(walled.replace({"radio": radio, "surface": surface}), "joint")
    assert result.band_rate == pytest.approx(result.rate, abs=1e-3)
    assert result.band_baselines == pytest.approx(result.baselines, abs=1e-3)
    known, band = result.slots[0].known, result.network.band
    close(
        band.powers(0, known, result.slots[0].phases)[32],
        known.powers(result.slots[0].phases),
        1e-3,
    )


def test_the_search_sees_the_same_band_and_its_true_slopes(walled):
    there, rng = network(walled), np.random.default_rng(0)
    slots, phases = there.true_slots(0.3), rng.uniform(-3, 3, (2, 32))
    response, v = there.band.response(slots), np.exp(1j * phases)
    close(abs(response(v)[1].T) ** 2, there.band.powers(1, slots[1], phases[1]), 1e-9)
    step, weights = np.zeros((2, 32)), rng.standard_normal((2, 4, 64))
    step[1, 20] = 1
    change = response(v + step) - response(v)
    close(response.of_elements(np.array([1]), np.array([20]))[0], change[1], 1e-6)
    close(response.pulled_back(weights)[1, 20], (weights * change).sum(), 1e-6)


def test_a_later_draw_is_the_layout_with_its_radios_shifted(walled, tracer):
    """Traced again at the shifted places, every link is the same but for the wavefront's bend."""
    network(walled)
    before, drawn = tracer.trace_count, network(walled, 5).truth
    assert tracer.trace_count == before
    changes = {}
    for node, shift in _shifts(walled, 5).items():
        assert 0.1 < np.linalg.norm(shift) * 3e9 / LIGHT < 3.5
        x, y, changes[f"site.heights.{node}"] = point(walled, node) + shift
        changes[f"positions.{node}"] = x, y
    moved, exact = network(walled.replace(changes)).truth, network(walled).truth
    for link in (*DIRECT_LINKS, "h_si1", "h_i2d"):
        size = np.sqrt(exact.mean_power[link])
        close(drawn.gains[link], moved.gains[link], atol=0.08 * size)
    assert abs(drawn.direct("S", "D") / exact.direct("S", "D") - 1) > 0.2


def test_the_squares_link_gains():
    truth = network(load_scenario("munich-square")).truth
    expected = {"h_sr2": -87.7, "h_r1d": -80.6, "h_r2d": -82.2, "h_r2r1": -80.7, "h_sd": -82.8}
    found = {link: 20 * np.log10(abs(truth.gains[link][0])) for link in expected}
    assert found == pytest.approx(expected, abs=1)


def test_spreading_agrees_with_tracing_each_element(tracer):
    """R1 is 4 m from I1, so near that a plane wave would not do."""
    scenario = load_scenario("munich-square").replace(
        {"elements": 9, "radio.spacing_wavelengths": 4}
    )
    (places, normal), start = element_points(scenario, "I1"), tuple(point(scenario, "R1"))
    expected = []
    for first in (0, 3):  # six targets at a time, as is compiled already
        targets = tuple(map(tuple, places[first : first + 6].tolist()))
        request = TraceRequest(open_scene("munich"), 3.5, 3, False, FINE.samples, (start,), targets)
        for rays in finish(tracer.asking(request))[0][first:]:
            cosines = np.maximum(rays.reversed().departures @ normal, 0)
            turns = np.exp(-2j * np.pi * 3.5e9 * rays.lengths / LIGHT)
            expected.append((rays.gains * turns * np.sqrt(4 * np.pi * 16 * cosines)).sum())
    found = network(scenario).truth.gains["h_i1r1"]
    assert np.linalg.norm(found - expected) < 0.05 * np.linalg.norm(expected)


def test_a_coarse_trace_renews_only_the_moved_links_and_says_that_it_is_coarse(walled):
    moved = walled.replace({"positions.I2": (44, -28), "positions.D": (90, 6)})
    fine, before = network(moved), network(walled)
    coarse = Network(moved, SiteSource(is_coarse=True, near=walled))
    np.testing.assert_array_equal(coarse.truth.gains["h_sr1"], before.truth.gains["h_sr1"])
    for link, gains in fine.truth.gains.items():  # some of them shot from their other end
        close(coarse.truth.gains[link], gains, atol=0.01 * np.abs(gains).max())
    assert "Coarse" in coarse.notices()[0] and not fine.notices()


def test_a_method_can_rebuild_q_from_the_traced_links(walled):
    first, second = slots_seen(walled)[0]
    close([rebuilt_q(first), rebuilt_q(second)], [first.q, second.q], rtol=1e-12)
