import math

import pytest

from risgui import InputError, Scenario
from risgui.model.settings.groups import Positions, Pso, Radio, Surface
from risgui.model.settings.layout import move_node
from risgui.model.settings.parsing import parse_number


def test_defaults_are_the_papers_setting():
    scenario = Scenario()
    assert (scenario.elements, scenario.snr_db, scenario.k_factor_db) == (32, 50, 5)
    assert (scenario.alpha_los, scenario.alpha_nlos, scenario.source_power_share) == (2.3, 3.5, 0.5)
    assert (scenario.pso.particles, scenario.pso.iterations, scenario.pso.mu) == (
        100,
        200,
        math.pi / 8,
    )
    assert scenario.positions.I2 == (50, -30)
    assert scenario.radio is None


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("ELEMENTS", "32.0", 32),
        ("snr_db", "2,5", 2.5),
        ("snr_db", " −1e1 ", -10),
        ("k_factor_db", "-Inf", -math.inf),
        ("pso.mu", "π/8", math.pi / 8),
        ("pso.mu", "3*pi/4", 3 * math.pi / 4),
        ("pso.mu", "0,25 PI", math.pi / 4),
        ("pso.mu", "3,141", 3.141),
        ("seed", "9007199254740993", 2**53 + 1),
        ("positions.r1", "40,10", (40, 10)),
        ("positions.R1", "[40.5, -10]", (40.5, -10)),
        ("positions.R1", "40,5; 10,5", (40.5, 10.5)),
        ("positions.R1.y", "7", 7),
        ("source_power_share", "Best", "best"),
        ("radio.facing_deg", "auto,90", ("auto", 90)),
    ],
)
def test_values_are_read_as_people_type_them(key, text, value):
    assert Scenario().replace({key: text}).get(key) == value


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("elements", 0, "from 1 to 4096"),
        ("elements", 4097, "from 1 to 4096"),
        ("elements", 2.5, "whole number"),
        ("elements", True, "whole number"),
        ("elements", "1,024", "ambiguous"),
        ("snr_db", math.nan, "snr_db must be"),
        ("snr_db", "__import__('os')", "snr_db must be"),
        ("k_factor_db", 10**400, "k_factor_db must be"),
        ("pso.mu", 0, "above 0 and up to pi"),
        ("pso.mu", "pi/0", "pso.mu must be"),
        ("source_power_share", 1, 'below 1 or "best"'),
        ("positions.S", "1,2,3", "two values"),
        ("positions.S", (0, 2e5), "positions.S.y must be"),
        ("iri_fading", "nakagami", '"rician" or "rayleigh"'),
        ("elemnts", 3, "did you mean elements"),
        ("mu", 1, "did you mean pso.mu"),
        ("snr", 1, "did you mean snr_db"),
        ("pso", 1, "is a table"),
    ],
)
def test_bad_values_name_their_cause(key, value, message):
    with pytest.raises(InputError, match=message):
        Scenario().replace({key: value})


@pytest.mark.parametrize("text", ["", "-", "pi pi", "1,2,3", "1e", "nan", "0x10", "1" * 500])
def test_what_is_no_number(text):
    assert parse_number(text) is None


def test_any_radio_key_switches_physical_units_on():
    physical = Scenario().replace({"radio.power_dbm": 20})
    assert physical == Scenario(radio={"power_dbm": 20})
    assert physical.replace({"radio": None}) == Scenario()


def test_ties_move_the_surface_and_the_twin():
    positions = Scenario(positions={"D": (0, 100), "R1": (10, 40), "I1": (15, 40)}).positions
    assert move_node(positions, "R1", (20, 50), follow=True, mirror=True) == {
        "positions.R1": (20, 50),
        "positions.I1": (25, 50),
        "positions.R2": (-20, 50),
        "positions.I2": (-25, 50),
    }


def test_changing_keys_one_by_one_gives_the_scenario_that_is_built_at_once():
    changes = {
        "elements": "64",
        "pso.mu": "pi/4",
        "positions.R1.x": "40",
        "surface.phase_bits": 2.0,
        "radio.power_dbm": "10",
        "method": "certified",
    }
    original = Scenario()
    changed = original.replace(changes)
    built = Scenario(
        elements=64,
        pso=Pso(mu=math.pi / 4),
        positions=Positions(R1=(40, 25)),
        surface=Surface(phase_bits=2),
        radio=Radio(power_dbm=10),
    )
    assert (changed, hash(changed), changed.method) == (built, hash(built), "certified")
    assert repr(changed.as_dict()) == repr({**built.as_dict(), "method": "certified"})
    assert original == Scenario()
