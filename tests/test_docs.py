"""The manual's commands run, its scenarios are the defaults, and its links lead somewhere."""

import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest

import risgui
from risgui.files.presets import presets
from risgui.files.scenario_file import parse_scenario
from risgui.model.settings.scenario import PARAMETERS
from risgui.solvers.registry import METHODS
from tests.xserver import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_example_commands_run(cli):
    lines = "".join(blocks(page("commands.md"), "sh")).splitlines()
    assert len(lines) >= 8
    for line in lines:
        assert cli(*shlex.split(line)[1:])[0] == 0, line


def test_the_way_from_an_empty_file_to_a_figure_works(cli):
    text = page("own-method.md")
    Path("mine.py").write_text(blocks(text, "python")[0], encoding="utf-8")
    shutil.copy(ROOT / "resources" / "coordinate_ascent.py", ".")
    for line in "".join(blocks(text, "sh")).splitlines():
        assert cli(*shlex.split(line)[1:])[0] == 0, line
    assert all(Path(name).stat().st_size for name in ("table.tex", "time.pdf", "rates.pdf"))


def test_the_listed_settings_are_all_of_them_at_their_defaults():
    plain, radio, site = blocks(page("formats.md"), "toml")
    assert parse_scenario(site.encode()) == risgui.Scenario(site={})
    assert parse_scenario(plain.encode()) == risgui.Scenario()
    assert parse_scenario(radio.encode()) == risgui.Scenario(radio={})
    assert all(f"\n{key.rpartition('.')[2]} = " in plain + radio + site for key in PARAMETERS)


def test_every_public_name_and_preset_is_documented():
    assert all(f"`{name}" in page("api.md") for name in risgui.__all__)
    assert all(f"`{name}`" in page("commands.md") for name in presets())


def test_links_lead_somewhere():
    for path in PAGES:
        for target, anchor in re.findall(
            r'(?:\]\(|src=")(?!https:)([\w./-]+)#?([\w-]*)', path.read_text("utf-8")
        ):
            assert (path.parent / target).exists(), (path.name, target)
            if anchor:
                headings = re.findall(
                    r"^#+ (.*)", (path.parent / target).read_text("utf-8"), re.MULTILINE
                )
                assert anchor in [h.replace("`", "").replace(" ", "-").lower() for h in headings]


@pytest.mark.parametrize(
    "name", sorted(set(risgui.__all__) - {"InputError", "Result", "SweepResult"})
)
def test_help_names_every_argument(name):
    thing = getattr(risgui, name)
    described = thing.__doc__.partition("Args:")[2]
    for argument in inspect.signature(thing).parameters:
        assert re.search(rf"^ +(\w+, )*{argument}(, \w+)*: ", described, re.MULTILINE), argument


def test_help_lists_every_method():
    assert re.findall(r'- "([\w-]+)": ', risgui.solve.__doc__) == list(METHODS)
