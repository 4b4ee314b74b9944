"""Break-even against sweeps, and the figure of the rivals."""

import json
import math

import pytest

from risgui import Scenario, generate_channels, solve, sweep, write_channels
from risgui.model.channel.channels import Channels
from risgui.solvers.results.break_even import CANCELLING, FULL_DUPLEX, Answer, Verdict
from tests.processes import read_csv

KEYS = {"iri_cancellation_db": ("surfaces-off", -1), "fd_self_interference_db": ("fd-relay", 1)}
"""Each key's scheme, and the direction in which it gets worse."""


def answers(cli, settings, *options):
    words = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    status, out, said = cli("break-even", *words, "--json", *options)
    assert status == 0, said
    return json.loads(out)


@pytest.mark.parametrize(
    ("settings", "metric"),
    [
        ({"elements": 2, "snr_db": 70}, "rate"),
        ({"elements": 2, "snr_db": 70, "iri_cancellation_db": 3}, "slot1_rate"),
        ({"elements": 3, "radio.element_gain_dbi": 12}, "band_rate"),
        ({"elements": 3, "radio.power_dbm": 20}, "energy_efficiency"),
    ],
)
def test_a_sweep_crosses_the_networks_mean_at_the_break_even(cli, settings, metric):
    found = answers(cli, settings, "--method", "certified", "--draws", 2, "--metric", metric)
    scenario = Scenario().replace(settings)
    own = sweep(scenario, {"seed": 1}, "certified", 2, jobs=1).mean("certified", metric)[0]
    assert found["value"] == pytest.approx(own)
    for key, (scheme, worse) in KEYS.items():
        db = found[key]["break_even_db"]
        values = {key: [db, db + 0.03 * worse, -worse * math.inf]}
        at, beyond, best = sweep(scenario, values, scheme, 2, jobs=1).mean(scheme, metric)
        assert beyond < own <= at
        assert found[key]["at_best"] == pytest.approx(best)


@pytest.mark.parametrize(
    ("rival", "db", "words"),
    [
        (CANCELLING, 12.31, "cancel 12.4 dB"),
        (FULL_DUPLEX, 3.19, "up to 3.1 dB over the noise"),
        (FULL_DUPLEX, -3.11, "at least 3.2 dB under the noise"),
    ],
)
def test_a_sentence_rounds_towards_the_side_that_matches(rival, db, words):
    assert words in Answer(rival, "bit/s/Hz", Verdict.SOME, db, {}).sentence


def test_none_would_do_in_the_papers_setting(cli):
    found = answers(cli, {}, "--method", "certified", "--draw", 3)
    assert found["value"] == solve(Scenario(), "certified", draw=3).rate
    for key in KEYS:
        assert (found[key]["would_do"], found[key]["break_even_db"]) == ("none", None)
        assert found[key]["at_best"] < found["value"]
    assert cli("break-even", "--method", "certified", "--draws", 1)[1].count("None would do") == 2


def test_any_would_do_where_the_surfaces_add_nothing_and_one_slot_has_no_full_duplex(cli):
    gains = generate_channels(Scenario(elements=2), 3).gains
    one_slot = {k: g * ("i" not in k) for k, g in gains.items() if k not in ("h_sr2", "h_r1d")}
    write_channels(Channels(one_slot), "h.npz")
    found = answers(cli, {}, "--method", "random", "--channels", "h.npz")
    assert (found["draws"], found["metric"]) == (3, "slot1_rate")
    assert found["iri_cancellation_db"]["would_do"] == "any"
    assert found["fd_self_interference_db"] is None
    assert any("fd-relay, which needs h_sr2" in notice for notice in found["notices"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--draws 0", "--draws must be from 1"),
        ("--draws 2 --draw 1", "give one of them"),
        ("--draw -1", "draw must be a whole number"),
        ("--metric energy_efficiency", "needs physical units"),
    ],
)
def test_bad_options_are_named(cli, options, cause):
    status, _, said = cli("break-even", *options.split())
    assert (status, cause in said) == (2, True)


def test_each_row_of_the_figure_is_what_a_sweep_gives_for_its_settings(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("risgui.studies.rivals.ELEMENTS", (2, 16))
    monkeypatch.setattr("risgui.cli.studying.SUFFIXES", (".svg",))
    status, out, _ = cli("figure", "rivals", "--draws", 1, "--jobs", 1, "--out", ".")
    assert status == 0
    assert "Full duplex, no echo: ahead of the paper's scheme at M = 2." in out
    rows = read_csv(tmp_path / "rivals.csv")
    assert len({tuple(row.values())[:4] for row in rows}) == 14
    for row in rows:
        scenario = Scenario(**{key: row[key] for key in ("elements", *KEYS)})
        expected = sweep(scenario, {"seed": 1}, row["scheme"], 1, jobs=1).mean(row["scheme"])
        assert float(row["rate"]) == expected[0]
    refused = cli("figure", "rivals", "--set", "iri_cancellation_db=5", "--out", ".")
    assert "varies iri_cancellation_db itself" in refused[2]
