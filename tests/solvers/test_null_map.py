"""The map of the null, against moving the relay and scoring the held phases."""

import math

import numpy as np
import pytest

from risgui import Scenario, generate_channels, load_scenario, solve
from risgui.model.channel import geometry
from risgui.model.channel.links import LINKS, SURFACE_LINKS
from risgui.model.channel.sources import finish
from risgui.model.network import Network
from risgui.model.paths import IRI
from risgui.sites.rays import Rays
from risgui.sites.traced import TracedSource
from risgui.solvers.results.null_map import POINTS, mapping_null, why_no_null_map
from risgui.solvers.running.run import MethodRun
from risgui.sources import source_for

MIDDLE = POINTS // 2
PLACES = [(MIDDLE, MIDDLE), (MIDDLE + 1, MIDDLE), (MIDDLE, 0), (7, MIDDLE), (0, 0), (100, 33)]
WALL_X, WALL_Y = 70.0, 40.0


def with_fixed_facings(scenario):
    """A facing of "auto" would turn the surfaces a little when a relay moves."""
    degrees = [math.degrees(geometry.facing(scenario, name)) for name in ("I1", "I2")]
    return scenario.replace({"radio.facing_deg": degrees})


def corner_of_two_walls(scenario):
    """Each link's line of sight, and a ray off both walls, found by mirror images."""
    rays = {}
    for link, ends in LINKS.items():
        start, end = (np.array([*scenario.positions[n], scenario.site.heights[n]]) for n in ends)
        image = np.array([2 * WALL_X - end[0], 2 * WALL_Y - end[1], end[2]])
        fractions = sorted((np.array([WALL_X, WALL_Y]) - start[:2]) / (image - start)[:2])
        hits = [start + fraction * (image - start) for fraction in fractions]
        folded = [np.minimum(hit, [2 * WALL_X - hit[0], 2 * WALL_Y - hit[1], 99]) for hit in hits]
        lengths = np.linalg.norm([end - start, image - start], axis=1)
        corners = np.array([[start, end, end, end], [start, *folded, end]])
        # The direct links are weak, so that the surfaces can cancel them and matter on the map.
        strength = 0.1 if link in SURFACE_LINKS else 0.01
        rays[link] = Rays(strength * np.array([1, -3j]) / lengths, corners)
    return TracedSource(rays)


def assert_map_follows_the_relay(scenario, source_of, index, reach_mm, tolerance):
    """`tolerance` is a fraction of the strongest amplitude on the map."""
    network = Network(scenario, source_of(scenario))
    slot = MethodRun(network, "certified").complete().result(proved=False).slots[index]
    null = finish(mapping_null(network, slot, reach_mm))
    amplitudes = 10 ** (null.iri_db / 20)
    assert amplitudes[MIDDLE, MIDDLE] == pytest.approx(math.sqrt(slot.powers[IRI]), abs=1e-8)
    assert amplitudes.max() > 10 * amplitudes[MIDDLE, MIDDLE]
    for row, column in PLACES:
        place = scenario.positions[slot.receiver] + null.offsets_mm[[column, row]] / 1000
        moved = scenario.replace({f"positions.{slot.receiver}": tuple(place)})
        paths = Network(moved, source_of(moved)).true_slots(0.5)[index]
        expected = math.sqrt(paths.powers(slot.phases)[IRI])
        assert amplitudes[row, column] == pytest.approx(expected, abs=tolerance * amplitudes.max())


@pytest.mark.parametrize("index", [0, 1])
@pytest.mark.parametrize(("reach_mm", "tolerance"), [(6, 2e-3), (150, 0.01)])
def test_with_geometric_line_of_sight(index, reach_mm, tolerance):
    scenario = load_scenario("beams").replace({"surface.min_amplitude": 0.7, "positions.R1.x": 47})
    scenario = with_fixed_facings(scenario)
    assert_map_follows_the_relay(scenario, source_for, index, reach_mm, tolerance)


@pytest.mark.parametrize("index", [0, 1])
def test_on_a_site_with_reflected_rays(index):
    settings = {"positions.D": (60, 0), "site.heights.I1": 7, "radio.power_dbm": 50}
    facings = {"radio.facing_deg": (-20, 40)}
    scenario = Scenario(elements=64, site={}).replace(settings | facings)
    assert_map_follows_the_relay(scenario, corner_of_two_walls, index, 150, 0.01)


def test_it_is_offered_only_where_phases_follow_from_places():
    beams = load_scenario("beams").replace({"elements": 2})
    assert why_no_null_map(solve(beams, "random").network) == ""
    for network, word in (
        (Network(Scenario()), "levels"),
        (Network(Scenario(radio={})), "geometric"),
        (Network(beams.replace({"k_factor_db": "-inf"})), "no line of sight"),
        (Network(beams, source_for(beams, generate_channels(beams))), "file"),
    ):
        assert word in why_no_null_map(network)
