import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from risgui import InputError, Scenario, load_scenario
from risgui.files.presets import presets
from risgui.files.scenario_file import parse_scenario, scenario_bytes
from risgui.model.settings.scenario import SCALARS

TEXT = '# café, 5 €\nformat = 1\nElements = 16.0\nsnr_db = "42,5"\n[PSO]\nmu = "pi/4"\n'
EXPECTED = Scenario(elements=16, snr_db=42.5, pso={"mu": math.pi / 4})


def values(parameter):
    words = st.sampled_from(parameter.words) if parameter.words else st.nothing()
    if parameter.limits is None:
        return words
    numbers = (st.integers if parameter.integer else st.floats)(*parameter.limits)
    return words | numbers.filter(lambda number: number not in parameter.excluded)


scenarios = st.fixed_dictionaries({}, optional={k: values(p) for k, p in SCALARS.items()}).map(
    Scenario().replace
)


@given(scenarios, st.lists(st.text(), max_size=2))
def test_save_then_load_is_the_identity(scenario, remarks):
    assert parse_scenario(scenario_bytes(scenario, remarks)) == scenario


@given(scenarios, st.integers(0, 700), st.integers(0, 20), st.binary(max_size=8))
def test_a_damaged_file_loads_or_gives_our_error(scenario, at, cut, junk):
    data = scenario_bytes(scenario)
    try:
        assert isinstance(parse_scenario(data[:at] + junk + data[at + cut :]), Scenario)
    except InputError as error:
        assert len(str(error).splitlines()) == 1


@given(
    st.sampled_from([*SCALARS, "pso", "radio", "positions.S", "format", "radio.facing_deg"]),
    st.sampled_from(
        ["[]", "[[1], 2]", "{}", "{a = 1}", "true", "1979-05-27", "nan", "''", "1e999"]
    ),
)
def test_a_value_of_any_toml_type_loads_or_gives_our_error(key, value):
    with contextlib.suppress(InputError):
        assert isinstance(parse_scenario(f"{key} = {value}".encode()), Scenario)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"]
)
def test_files_as_editors_save_them(encoding, ending):
    assert parse_scenario(TEXT.replace("\n", ending).encode(encoding)) == EXPECTED


def test_typography_from_a_word_processor():
    assert parse_scenario(TEXT.replace('"pi/4"', "\u00a0\u201cπ/4\u201d").encode()) == EXPECTED


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"format = 2\nnew_key = 1", "format 2 is newer"),
        (b"snr_db = 2,5", "line 1.*quotes"),
        (b'[pso]\nmu = "pi', "not valid TOML"),
        (b"seed = 1\nSeed = 2", "given twice"),
        (b"[psoo]\nmu = 1", "did you mean pso.mu"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
        (b"a = " + b"[" * 5000, "not valid TOML"),
        (b"#" * (2**20 + 1), "1 MiB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_named_with_their_cause(tmp_path, data, message):
    (tmp_path / "bad.toml").write_bytes(data)
    with pytest.raises(InputError, match=f"bad.toml: .*{message}"):
        load_scenario(tmp_path / "bad.toml")


def test_presets_are_distinct_and_found_by_name():
    assert len({preset.scenario for preset in presets().values()}) == len(presets())
    assert load_scenario("Paper") == Scenario()
    with pytest.raises(InputError, match="the presets are paper, close"):
        load_scenario("papr")


def test_a_scenario_copied_with_its_markdown_fence():
    assert parse_scenario(f"```toml\n{TEXT}```\n".encode()) == EXPECTED


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r'"maps\new\town.xml"', "maps/new/town.xml"),
        (r'"Users\me.xml"', "Users/me.xml"),
        (r'"maps\\town.xml"', "maps/town.xml"),
        (r"'maps\town.xml'", "maps/town.xml"),
        (r'"caf\u00e9.xml"', "café.xml"),
        ('"a \u2013 b/\u201cBob\u2019s\u201d.xml"', "a \u2013 b/\u201cBob\u2019s\u201d.xml"),
        ("\u201ctown.xml\u201d", "town.xml"),
    ],
)
def test_a_scenes_path_as_people_write_it(tmp_path, written, meant):
    scenario = parse_scenario(f"[site]\nscene = {written}".encode(), tmp_path)
    assert scenario.site.scene == str(tmp_path / meant)
    assert parse_scenario(scenario_bytes(scenario, folder=tmp_path), tmp_path) == scenario


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ('site.scene = "café.xml"', "save the file as UTF-8"),
        ("snr_db = 1\nsnr-db = 2", "given twice"),
        ('"pso.mu" = 1\n[pso]\nmu = 2', "given twice"),
        ("snr_db = 1\nsnr_db = 2", "only once"),
        ("[pso]\nw1 = 1\nsnr_db = 40", "move it above the first table"),
        ('method = "mine.py:f"', "with --method"),
        ("snr_db = 40 % dB", "comment with #"),
        ("snr_db = 40;", "semicolon"),
        ("snr_db = 40 dB", "leave out the unit"),
        ('{"snr_db": 40}', "not JSON"),
        ("k_factor_db = -Inf", "lower case"),
        ("positions.R1 = [40 10]", "write a pair as"),
        ("positions.R1 = (40, 10)", "write a pair as"),
        ("source_power_share = .5", "zero before the point"),
    ],
)
def test_a_common_slip_is_refused_with_its_own_cure(text, cure):
    with pytest.raises(InputError, match=cure):
        parse_scenario(text.encode("cp1252"))
