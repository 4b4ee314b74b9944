"""Numbers change only with the revision. `python -m tests.release.test_revision` records them."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pytest

from risgui import Scenario, generate_channels, load_scenario, solve, sweep
from risgui.model.network import Network
from risgui.sites.rays import RAYS_REVISION
from risgui.solvers import revision
from risgui.studies.engine.runner import StudyRun
from risgui.studies.schemes import scheme_labels
from risgui.studies.sweeps import Sweep
from tests.release import questions
from tests.sites.scenery import CONCRETE, house_on_the_ground, in_scene, write_scene

PATH = questions.DATA / "revisions.json"
RECORD = json.loads(PATH.read_text(encoding="utf-8"))
PARTS = [revision.MODEL, *scheme_labels()]
LATER = ("wideband", "surfaces-off", "direct", "fd-relay")
"""Their samples cover the band, the direct link and the normalised mix too."""
SEARCHES = (
    "pso",
    "sdp-lowrank",
    "certified",
    "joint",
    "wideband",
    "bound",
    "end-to-end-bound",
    "fd-relay",
)


def sample_of_a_site():
    """The amplitude of each link beside a concrete house, with reflections and diffraction."""
    with tempfile.TemporaryDirectory() as folder:
        scene = write_scene(Path(folder), house_on_the_ground(), CONCRETE)
        scenario = in_scene(scene, site={"reflections": 3, "diffraction": True})
        return [float(np.linalg.norm(link)) for link in generate_channels(scenario).gains.values()]


def sample(part):
    if part == revision.SITES:
        return sample_of_a_site()
    scenarios = [Scenario().replace(changes) for changes in questions.SCENARIOS.values()]
    if part == revision.MODEL:
        scenarios += [load_scenario(name) for name in ("paper", "lopsided", "noisy-estimates")]
        slots = [paths for each in scenarios for paths in Network(each, draw=1).known_slots(0.3)]
        return [float(paths.powers(np.arange(paths.size)).sum()) for paths in slots]
    chosen = [each.replace(questions.SHORT_SWARM) for each in scenarios]
    if part in LATER:
        chosen = [
            each.replace({"direct_link_loss_db": 5, "rician_mix": "normalised"}) for each in chosen
        ]
    chosen = [Scenario(elements=3, snr_db=70)] if part == "sdp" else chosen
    numbers = [sweep(each, {"seed": 5}, part, 1, jobs=1).numbers for each in chosen]
    numbers = [each[0, 0, 0, : 3 if part in LATER else 2] for each in numbers]
    return np.nan_to_num(np.concatenate(numbers)).tolist()


def is_same(part, numbers):
    """To nine digits, unless another processor's rounding can send a search along another path."""
    is_searched = part in SEARCHES and RECORD["arithmetic"] != questions.arithmetic()
    if part == "sdp":  # SCS stops within its own tolerance, along no fixed path
        digits = 2
    elif part == revision.SITES or is_searched:  # the tracer keeps a scene in single precision
        digits = 3
    else:
        digits = 9
    return numbers == pytest.approx(RECORD[part]["numbers"], rel=10**-digits, abs=1e-15)


@pytest.mark.parametrize("part", PARTS)
def test_numbers_change_only_with_the_revision(part):
    assert RECORD[part]["revision"] == revision.last_change([part]), "record the new revision"
    assert is_same(part, sample(part)), f"add a revision for {part} in risgui/solvers/revision.py"


def test_a_sites_numbers_change_only_with_the_revision(tracer):
    assert (
        max(n for n, parts in revision.CHANGES.items() if revision.SITES in parts) == RAYS_REVISION
    )
    test_numbers_change_only_with_the_revision(revision.SITES)


def test_a_site_is_solved_again_after_a_revision_of_the_rays(tracer, tmp_path, monkeypatch):
    def resumed(scenario):
        study = Sweep(scenario, [("elements", "4")], "random,ris-only", 2).study
        return StudyRun(study, jobs=1, checkpoint=tmp_path / "c").complete().resumed

    scenarios = in_scene("empty"), Scenario()
    assert [resumed(each) for each in scenarios * 2] == [0, 0, 2, 2]
    monkeypatch.setitem(revision.CHANGES, revision.REVISION + 1, (revision.SITES,))
    monkeypatch.setattr("risgui.sites.source.RAYS_REVISION", revision.REVISION + 1)
    assert [resumed(each) for each in scenarios] == [0, 2]


def test_a_change_of_the_path_loss_is_seen(monkeypatch):
    monkeypatch.setattr("risgui.model.channel.propagation.path_gains", lambda *_: (1e-4, 1e-6))
    assert not is_same(revision.MODEL, sample(revision.MODEL))


@pytest.mark.parametrize(
    ("changed", "kept"), [("pso", [2, 3]), ("model", []), ("joint", [0, 1, 2, 3])]
)
def test_stored_work_resumes_wherever_its_numbers_still_hold(tmp_path, monkeypatch, changed, kept):
    def run():
        study = Sweep(Scenario(elements=2), [("snr_db", 50)], "pso,no-ris", 2).study
        return StudyRun(study, jobs=1, checkpoint=tmp_path / "c")

    before = run().complete().numbers
    monkeypatch.setitem(revision.CHANGES, revision.REVISION + 1, (changed,))
    after = run()
    assert np.flatnonzero(np.isfinite(after.numbers[0, 1])).tolist() == kept
    assert after.finished == (len(kept) == 4)
    np.testing.assert_array_equal(after.complete().numbers, before)
    assert run().finished


def test_results_carry_the_revision():
    assert solve(method="random").as_dict()["revision"] == revision.REVISION


if __name__ == "__main__":
    record = {"arithmetic": questions.arithmetic()}
    for name in (*PARTS, revision.SITES):
        record[name] = {"revision": revision.last_change([name]), "numbers": sample(name)}
        if RECORD.get(name, {}).get("revision") == record[name]["revision"]:
            assert is_same(name, record[name]["numbers"]), f"{name} changed: add a revision first"
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in record.items())
    PATH.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
