"""Each ray counts once, and different rays of the same length all count."""

import numpy as np
import pytest

from risgui import generate_channels, load_scenario
from risgui.sites.rays import Rays
from risgui.sites.source import SiteSource
from tests.sites.scenery import LIGHT, friis, in_scene, point, wall_at, write_scene


def test_no_link_in_munich_has_a_ray_twice(tracer):
    """Sionna RT finds the ground ray from R1 to D five times, which would add 10 dB."""
    scenario = load_scenario("munich")
    for link, rays in SiteSource().prepared(scenario).rays.items():
        apart = np.linalg.norm(rays.corners[:, None] - rays.corners, axis=3).max(axis=2)
        is_alike = (apart < 0.25) & (np.abs(rays.gains[:, None] / rays.gains - 1) < 0.1)
        assert np.count_nonzero(is_alike) == len(rays), link
    gain = generate_channels(scenario).gains["h_r1d"].item()
    # The reflections alone give -73.3 dB, and the edges add a little.
    assert 20 * np.log10(abs(gain)) == pytest.approx(-73.3, abs=1)


@pytest.mark.parametrize("half_width", [35, 0.5], ids=["street", "corridor"])
def test_both_walls_of_a_symmetric_street_reflect(tracer, tmp_path, half_width):
    """S and D are on the middle line, so the two rays have the same length and the same gain."""
    walls = np.concatenate([wall_at(half_width), wall_at(-half_width)])
    scenario = in_scene(write_scene(tmp_path, walls))
    start, end = point(scenario, "S"), point(scenario, "D")
    rays, hertz = SiteSource().prepared(scenario).rays["h_sd"], 1e9 * scenario.radio.carrier_ghz
    found = (rays.gains * np.exp(-2j * np.pi * hertz * rays.lengths / LIGHT)).sum()
    reflected = friis(start + np.array([0, 2 * half_width, 0]), end, hertz)
    assert len(rays) == 3
    assert found == pytest.approx(friis(start, end, hertz) - 2 * reflected, rel=0.01)


def test_a_ray_found_from_both_ends_counts_once():
    start, corner, end = (0, 0, 2), (30, 8, 3), (50, 0, 4)
    forth = Rays(np.array([1e-4 + 0j]), np.array([[start, corner, end, end]], float))
    paths = [[end, start, start, start], [end, np.add(corner, 1e-4), start, start]]
    back = Rays(np.array([2e-4 + 0j, 1e-4]), np.array(paths, float))
    assert forth.joined(back.reversed()).gains.tolist() == [2e-4, 1e-4]
