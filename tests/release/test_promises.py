"""Programs written for releases 0.1 and 0.2 keep working, and what they stored keeps opening."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from risgui.studies.engine.study import Batch
from risgui.studies.schemes import SchemeMetrics
from tests.release import questions, questions_0_2


def read_record(release):
    path = questions.DATA / f"release-{release}" / "answers.json"
    record = json.loads(path.read_text(encoding="utf-8"))
    return record, record.pop("arithmetic") == questions.arithmetic()


FOLDER = questions.DATA / "release-0.1"
RECORD, SAME_ARITHMETIC = read_record("0.1")
STORED_RESULTS = json.loads((FOLDER / "checkpoint-results.json").read_text(encoding="utf-8"))
"""The tables that release 0.1 wrote in the runs that left its checkpoints."""
RECORD_0_2, SAME_ARITHMETIC_AS_0_2 = read_record("0.2")
ROUTE = {
    "phases", "phase_rad", "phases_slot1", "phases_slot2", "certificate", "y", "lam", "sinr",
    "iterations", "rounds", "convergence", "out/convergence.csv", "sinr_relay_db",
    "sinr_destination_db", "iri_suppression_db", "iri_over_noise_db", "cuts",
}  # fmt: skip
"""Fields that tell which way a search went. Other rounding can take it another way as good."""


def differences(then, now, tolerance, loose=frozenset(), where=""):
    """Where `now` breaks with `then`. It may add keys; those in `loose` need only be there."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key not in now:
                yield f"{where}/{key} is gone"
            elif key == "revision":  # it may rise; test_revision.py checks which numbers it changed
                if np.any(np.less(now[key], value)):
                    yield f"{where}/{key} fell from {value!r} to {now[key]!r}"
            elif key not in loose and (key, value) != ("notices", False):  # more may be said
                yield from differences(value, now[key], tolerance, loose, f"{where}/{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, tolerance, loose, f"{where}/{index}")
    elif now != (pytest.approx(then, **tolerance) if isinstance(then, float) else then):
        yield f"{where} was {then!r} and is {now!r}"


PROOFS = {"bound", "gap", "certificate", "cuts", "end_to_end_bound", "end_to_end_gap"}
"""Fields that come from the Newton method, whichever method chose the phases."""
WITHOUT_NEWTON = re.compile(
    r"^(pso on|random on|whole swarm|preset|stored|risgui (channels|--set|solve --set pso))"
    r"|^risgui solve .*--(method random|phases)|--schemes (pso|random)|mine.py|function|own-sweep"
)
"""The questions in which the Newton method gives nothing but the proofs."""


def leeway(name):
    """The tolerance for another processor's rounding, and the fields that only have to be there."""
    if name.startswith("sdp on"):  # SCS stops within its own tolerance, along no fixed path
        return {"abs": 0.03}, ROUTE
    if name.startswith("whole swarm"):  # after 200 iterations, another particle may be the best
        return {"rel": 1e-3}, {"rate", "gap", *ROUTE}
    if name.startswith(("pso on", "random on", "preset", "stored")):  # rounding cannot steer these
        return {"rel": 1e-6, "abs": 1e-12}, {"bound", "gap", *ROUTE}
    if name == "api sweep":
        # joint has two optima here, with the same end-to-end rate and slot rates 0.4% apart.
        # Release 0.2 itself changes from one to the other if the SNR moves by 4e-13 dB.
        return {"rel": 1e-3, "abs": 1e-6}, {"slot1_rate", "slot1_rate_ci95"}
    # Between AVX2 and AVX-512, a search's rate moved by 5e-4 of itself at most.
    return {"rel": 1e-3, "abs": 1e-6}, {"gap", "end_to_end_gap", "gap_ci95", *ROUTE}


def leeway_of_revisions(name, same_arithmetic):
    """As `leeway`, for what revisions 3 and 5 moved in the Newton method."""
    if name.startswith("sdp on") or not same_arithmetic:
        tolerance, loose = leeway(name)
        return {**tolerance, "abs": max(tolerance.get("abs", 0), 1e-4)}, loose
    if " on " in name or name == "api sweep":
        # At 110 dB, rounding errors end the joint ascent and the search for a certificate.
        at_110_db = 0.01 if name == "joint on loud" else 1e-3
        return {"abs": at_110_db if name.endswith("on loud") else 1e-4}, ROUTE
    return {"rel": 1e-7, "abs": 1e-7}, ()


# The default became "the scenario's method, or else pso"; no scenario of the release has one.
RECORD["signatures"]["solve"]["method"]["default"] = "None"


@pytest.mark.parametrize("name", RECORD_0_2)
def test_the_answer_is_the_releases(name):
    now = questions_0_2.QUESTIONS[name]()
    assert list(differences(RECORD_0_2[name], now, *leeway(name))) == []
    allowed = leeway_of_revisions(name, SAME_ARITHMETIC_AS_0_2)
    assert list(differences(RECORD_0_2[name], now, *allowed)) == []
    if SAME_ARITHMETIC_AS_0_2 and WITHOUT_NEWTON.search(name):
        assert list(differences(RECORD_0_2[name], now, {"rel": 1e-12, "abs": 1e-300}, PROOFS)) == []
    closed_forms = {key: rates for key, rates in RECORD_0_2[name].items() if "baselines" in key}
    assert list(differences(closed_forms, now, {"rel": 1e-9, "abs": 1e-300})) == []
    then = RECORD.get(name, now)
    assert list(differences(then, now, *leeway_of_revisions(name, SAME_ARITHMETIC))) == []
    if SAME_ARITHMETIC and name.startswith(("pso on", "random on", "whole swarm")):
        assert list(differences(then, now, {"rel": 1e-12, "abs": 1e-300}, PROOFS)) == []


def test_every_question_of_the_first_release_is_still_asked():
    assert RECORD.keys() <= RECORD_0_2.keys()


def test_new_arguments_are_optional():
    for name, now in questions.signatures().items():
        if name in RECORD["signatures"]:  # release 0.2 has the same names
            added = [now[each] for each in now.keys() - RECORD["signatures"][name].keys()]
            assert not [each for each in added if "_empty" in each["default"]], name


@pytest.mark.parametrize("name", questions.STUDIES)
def test_a_stored_checkpoint_resumes_without_solving(name, cli, monkeypatch):
    shutil.copy(FOLDER / f"{name}.checkpoint", "out.csv.checkpoint")
    monkeypatch.delattr(Batch, "solve")
    status, _, said = cli(*questions.words(questions.STUDIES[name]), "--out", "out.csv")
    assert (status, "Resuming" in said) == (0, True)
    assert "checkpoint of an earlier risgui" in said
    then, now = STORED_RESULTS[name], questions.content(Path("out.csv"))
    assert list(differences(then, now, {"rel": 1e-12})) == []


@pytest.mark.parametrize("name", questions_0_2.STUDIES)
def test_a_checkpoint_of_release_0_2_resumes_without_solving(name, cli, monkeypatch):
    shutil.copy(questions_0_2.FOLDER / f"{name}.checkpoint", "out.csv.checkpoint")
    monkeypatch.delattr(Batch, "solve")
    status, _, said = cli(*questions.words(questions_0_2.STUDIES[name]), "--out", "out.csv")
    assert (status, "Resuming" in said) == (0, True)
    then = RECORD_0_2[f"study {name}"]["files"]["out.csv"]
    assert list(differences(then, questions.content(Path("out.csv")), {"rel": 1e-12})) == []
    assert not Path("out.csv.checkpoint").exists()


@pytest.mark.parametrize("name", questions_0_2.SITE_STUDIES)
def test_a_sites_checkpoint_of_release_0_2_is_solved_again(name, cli, tracer):
    shutil.copy(questions_0_2.FOLDER / f"{name}.checkpoint", "out.csv.checkpoint")
    words = questions.words(questions_0_2.SITE_STUDIES[name])
    status, _, said = cli(*words, "--out", "out.csv", "--jobs", 1)
    assert (status, "Resuming" in said) == (0, False)


def test_the_comparison_sees_a_change_but_allows_an_addition():
    then, tolerance = {"rate": 1.0, "slots": [{"bound": None}]}, {"rel": 1e-12}
    assert not list(differences(then, then | {"new": 2}, tolerance))
    for now in ({"rate": 1.0}, then | {"rate": 1 + 1e-9}, then | {"slots": [{"bound": 1.0}]}):
        assert len(list(differences(then, now, tolerance))) == 1


def test_the_revision_may_rise_but_not_fall_or_go():
    then = {"revision": [[3.0]]}
    assert not list(differences(then, {"revision": [[4.0]]}, {}))
    assert list(differences(then, {"revision": [[2.0]]}, {})) and list(differences(then, {}, {}))


def test_the_stored_figure_solves_only_the_curve_that_it_has_gained(cli, monkeypatch):
    Path("f").mkdir()
    shutil.copy(FOLDER / "rate-vs-snr.checkpoint", "f/rate-vs-snr.csv.checkpoint")
    solved, measure = set(), SchemeMetrics._solve
    monkeypatch.setattr(
        SchemeMetrics, "_solve", lambda *call: solved.add(call[2]) or measure(*call)
    )
    (line,) = (line for line in questions.COMMANDS if "rate-vs-snr" in line)
    assert "Resuming" in cli(*questions.words(line))[2]
    assert solved == {"sdp-lowrank"}
    then = STORED_RESULTS["rate-vs-snr"]
    assert not list(differences(then, questions.content(Path("f/rate-vs-snr.csv")), {"rel": 1e-12}))
    assert not list(Path("f").glob("*.checkpoint"))
