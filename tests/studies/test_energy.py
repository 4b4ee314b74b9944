"""The energy efficiency, against its formula with the watts written out."""

import json
import shutil

import pytest

from risgui import InputError, Scenario, generate_channels, solve, sweep
from risgui.model.network import Network
from risgui.solvers.results.surfaces import Surfaces
from risgui.solvers.running.run import MethodRun
from risgui.solvers.running.surface_states import run_for
from tests.processes import read_csv
from tests.release import questions, questions_0_2

SCENARIO = Scenario(
    elements=5, direct_link_loss_db=10, radio={"power_dbm": 20, "bandwidth_mhz": 4},
    energy={"amplifier_efficiency": 0.25, "radio_mw": 30, "element_mw": 7},
)  # fmt: skip
WATTS = {
    "certified": 0.4 + 0.12 + 0.07,
    "random": 0.4 + 0.12 + 0.07,
    "fd-relay": 0.4 + 0.12 + 0.07,
    "surfaces-off": 0.4 + 0.12,
    "no-ris": 0.4 + 0.12,
    "hd-relay": 0.4 + 0.075 + 0.07,
    "ris-only": 0.4 + 0.06 + 0.07,
    "direct": 0.4 + 0.06,
}


def test_each_scheme_pays_for_its_own_equipment():
    result = sweep(SCENARIO, {"seed": 1}, list(WATTS), 2, jobs=1)
    for row in result.rows():
        assert row["energy_efficiency"] == pytest.approx(
            4 * row["band_rate"] / WATTS[row["scheme"]]
        )


def test_a_result_uses_the_band_where_it_is_known_and_else_the_carrier():
    result = solve(SCENARIO, "certified")
    assert result.energy_efficiency == pytest.approx(4 * result.band_rate / 0.59)
    assert result.as_dict()["energy_efficiency"] == result.energy_efficiency
    narrow = solve(SCENARIO, "certified", channels=generate_channels(SCENARIO))
    assert narrow.energy_efficiency == pytest.approx(4 * narrow.rate / 0.59)
    off = run_for(Network(SCENARIO), None, Surfaces.OFF, None).complete().result(proved=False)
    assert off.energy_efficiency == pytest.approx(4 * off.band_rate / 0.52)


def test_without_physical_units_it_is_null_and_says_what_it_needs(cli):
    assert solve(method="random").as_dict()["energy_efficiency"] is None
    with pytest.raises(InputError, match="needs physical units"):
        sweep(Scenario(), {"seed": 1}, "random", 1, jobs=1).mean("random", "energy_efficiency")
    for line in ("sweep --over seed=1", "map --move R1"):
        status, _, said = cli(*line.split(), "--metric", "energy_efficiency", "--out", "a.csv")
        assert (status, "energy_efficiency needs physical units" in said) == (2, True)
    assert "physical units are off" in cli("solve", "--set", "energy.radio_mw=1")[2]


def test_a_sweep_of_an_energy_key_plots_the_energy_efficiency(cli, tmp_path):
    line = "sweep --set radio=on --over energy.element_mw=0,10 --schemes ris-only --draws 1"
    assert cli(*f"{line} --jobs 1 --out e.csv --plot e.svg --outage 500".split())[0] == 0
    free, costly = (float(row["energy_efficiency"]) for row in read_csv(tmp_path / "e.csv"))
    assert free / costly == pytest.approx(2.84 / 2.2)
    assert "Mbit/J" in (tmp_path / "e.svg").read_text("utf-8")


def test_a_map_has_it_at_each_place(cli, tmp_path):
    line = "map --set radio=on --set elements=2 --move R1 --resolution 3 --draws 1 --method random"
    columns = {}
    for metric in ("band_rate", "energy_efficiency"):
        assert cli(*line.split(), "--jobs", 1, "--metric", metric, "--out", "m.csv")[0] == 0
        columns[metric] = [float(row[metric]) for row in read_csv(tmp_path / "m.csv")]
    expected = [10 * rate / 2.42 for rate in columns["band_rate"]]
    assert columns["energy_efficiency"] == pytest.approx(expected)


def test_a_stored_comparison_gains_it_without_solving(cli, monkeypatch):
    shutil.copy(questions_0_2.FOLDER / "band-compare.checkpoint", "out.csv.checkpoint")
    monkeypatch.delattr(MethodRun, "complete")
    line = f"{questions_0_2.STUDIES['band-compare']} --out out.csv --json --jobs 1"
    rows = {row["scheme"]: row for row in json.loads(cli(*questions.words(line))[1])["schemes"]}
    random, off = (rows[name] for name in ("random", "surfaces-off"))
    watts = [10 * row["band_rate"] / row["energy_efficiency"] for row in (random, off)]
    assert watts[0] - watts[1] == pytest.approx(8 * 0.005)
