"""A user's own function, phases made elsewhere, and the comparison."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import io as matio

from risgui import InputError, Scenario, solve, sweep
from risgui.solvers.interface import Snapshot, each_slot
from risgui.solvers.registry import METHODS
from tests import oracles, processes
from tests.processes import read_csv

GREEDY = """import numpy as np

def greedy(slot, rng):
    print("chatter")
    q = slot.q[0]
    return np.angle(q[-1] * q[:-1].conj())
"""


def greedy(slot, rng):
    q = slot.q[0]
    return np.angle(q[-1] * q[:-1].conj())


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "Mine.py").write_text(GREEDY)
    return f"{tmp_path / 'Mine.py'}:greedy"


def test_a_function_is_scored_on_the_true_channels_and_sees_the_estimates():
    seen = []
    result = solve(
        Scenario(surface={"csi_error_db": -10}),
        lambda slot, rng: seen.append(slot) or greedy(slot, rng),
    )
    slot, h = result.slots[1], oracles.gains_of(result)
    assert slot.rate == pytest.approx(oracles.rate(*oracles.sinrs(h, slot.phases, 50, 1)))
    assert seen[1].rate([[slot.phases] * 2] * 3).shape == (3, 2)
    assert seen[1].rate(slot.phases) == slot.as_dict()["expected_rate"] != slot.rate
    aligned = solve(Scenario(), greedy).slots[0]
    assert aligned.powers[0] == pytest.approx(np.abs(aligned.paths.q[0]).sum() ** 2)


def test_yields_draw_a_curve_even_from_one_array_changed_in_place():
    def creep(slot, rng):
        phases, goal = np.zeros(slot.q.shape[1] - 1), greedy(slot, rng)
        for step in range(3001):
            phases[:] = goal * step / 3000 + 4 * np.pi
            yield phases

    slot = solve(Scenario(elements=4), creep).slots[0]
    np.testing.assert_allclose(slot.phases, solve(Scenario(elements=4), greedy).slots[0].phases)
    assert slot.convergence[0] == pytest.approx(slot.paths.rate(np.zeros(8)))
    assert (slot.convergence.size, len(slot.history.frames) < 1000) == (3001, True)


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (lambda slot, rng: np.zeros(65), "gave 65 where a slot needs 2M = 64"),
        (lambda slot, rng: np.zeros((64, 3)), "gave 64 x 3"),
        (lambda slot, rng: np.full(64, np.nan), "NaN"),
        (lambda slot, rng: np.ones(64, complex), "use np.angle"),
        (lambda slot, rng: None, "gave nothing"),
        (lambda slot, rng: iter(()), "yielded nothing"),
        (lambda slot, rng: slot.q.fill(0), r"read-only.* at test_own_methods.py:\d+: \(lambda"),
        (greedy, "off the 1-bit grid"),
    ],
)
def test_bad_answers_are_named(design, message):
    with pytest.raises(InputError, match=message):
        solve(Scenario(surface={"phase_bits": 1}), design)


def test_a_built_in_method_is_checked_in_the_same_place(monkeypatch):
    careless = each_slot(lambda problem, slot: iter([Snapshot.single(slot, 0, np.ones(64))]))
    monkeypatch.setitem(METHODS, "joint", replace(METHODS["joint"], solver=careless))
    with pytest.raises(InputError, match="off the 2-bit grid"):
        solve(Scenario(surface={"phase_bits": 2}), "joint")


def test_a_file_works_in_every_command(cli, mine, tmp_path):
    rates = [solve(Scenario(), greedy, draw=draw).rate for draw in range(2)]
    fields = json.loads(cli("solve", "--method", mine, "--json", "--out", "r")[1])
    assert (fields["method"], fields["rate"]) == ("greedy", rates[0])
    assert "method =" not in (tmp_path / "r/scenario.toml").read_text()
    words = "sweep", "--over", "snr_db=50", "--schemes", f"{mine},no-ris", "--draws", 2
    done = processes.run(
        *words, "--out", tmp_path / "s.csv", "--jobs", 2, "--plot", tmp_path / "s.svg"
    )
    row = read_csv(tmp_path / "s.csv")[0]
    assert (row["scheme"], float(row["rate"]), "chatter" in done.stdout) == (
        "greedy",
        np.mean(rates),
        False,
    )
    assert (
        cli(
            "map",
            "--move",
            "R1",
            "--method",
            mine,
            "--resolution",
            3,
            "--draws",
            2,
            "--out",
            "m.csv",
            "--jobs",
            1,
        )[0]
        == 0
    )
    assert all(row["rate"] for row in read_csv(tmp_path / "m.csv"))


def test_a_function_from_the_api_reaches_the_workers():
    result = sweep(Scenario(), {"snr_db": 50}, [greedy, "random"], 2, jobs=2)
    assert result.samples("greedy")[0, 1] == solve(Scenario(), greedy, draw=1).rate


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        (GREEDY, "", "name a function too: m.py:greedy"),
        (GREEDY, ":other", "no function 'other' of (slot, rng); it has greedy"),
        ("def pso(slot, rng): pass", ":pso", "built-in"),
        ("def f(slot, rng)\n", ":f", "at m.py:1: def f(slot, rng)"),
        ("\nimport nowhere\ndef f(slot, rng): pass", ":f", "at m.py:2: import nowhere"),
        ("def f(slot, rng):\n    raise SystemExit(0)", ":f", "at m.py:2"),
    ],
)
def test_a_bad_file_gets_one_line(cli, tmp_path, source, name, message):
    (tmp_path / "m.py").write_text(source)
    status, out, err = cli("solve", "--method", f"m.py{name}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_scenario_never_runs_code(cli, tmp_path):
    (tmp_path / "m.py").write_text("open('ran', 'w').close()\n" + GREEDY)
    (tmp_path / "s.toml").write_text('method = "m.py:greedy"')
    assert (cli("solve", "s.toml")[0], (tmp_path / "ran").exists()) == (2, False)


def test_an_edit_of_the_method_or_of_its_helper_is_never_served_from_a_checkpoint(tmp_path):
    (tmp_path / "code").mkdir()

    def rate(main, helper):
        text = f"import my_helper\ndef flat(slot, rng): return [{main} + my_helper.TURN] * 64"
        (tmp_path / "code/m.py").write_text(text)
        (tmp_path / "code/my_helper.py").write_text(f"TURN = {helper}")
        method = f"{tmp_path / 'code/m.py'}:flat"
        return sweep(Scenario(), {"snr_db": 50}, method, 1, jobs=1, checkpoint=tmp_path / "c").mean(
            "flat"
        )

    def direct(turn):
        def flat(slot, rng):
            return [turn] * 64

        return sweep(Scenario(), {"snr_db": 50}, flat, 1, jobs=1, checkpoint=tmp_path / "c").mean(
            "flat"
        )

    assert [rate(0, 0), rate(1, 0), rate(1, 1.5)] == [direct(0), direct(1), direct(2.5)]
    assert len({float(direct(turn)[0]) for turn in (0, 1, 2.5)}) == 3


@pytest.mark.parametrize(
    ("form", "notice"),
    [
        (lambda p: p, ""),
        (lambda p: p.T, ""),
        (lambda p: np.exp(1j * p), ""),
        (lambda p: 0.5 * np.exp(1j * p), "only their phases count"),
        (lambda p: np.cos(p), "read as coefficients"),
        (lambda p: np.diag(np.exp(1j * p[2])), ""),
        (lambda p: (p[2] % (2 * np.pi)).astype(np.float32), ""),
    ],
)
def test_phases_made_elsewhere(cli, tmp_path, form, notice):
    results = [solve(Scenario(elements=4, surface={"phase_bits": 1}), draw=d) for d in range(3)]
    phases = np.array([[slot.phases for slot in result.slots] for result in results])
    matio.savemat(tmp_path / "p.mat", {f"phases_slot{s + 1}": form(phases[:, s]) for s in range(2)})
    cli("channels", "--set", "elements=4", "--draws", 3, "--out", "c.mat")
    words = "--channels", "c.mat", "--set", "surface.phase_bits=1", "--phases", "p.mat", "--json"
    _, out, err = cli("solve", *words, "--draw", 2)
    assert json.loads(out)["rate"] == pytest.approx(results[2].rate)
    assert (notice in err, bool(err)) == (True, bool(notice))


def test_wrong_phases_are_refused(cli, tmp_path):
    np.savez(tmp_path / "p.npz", phases_slot1=np.zeros((2, 64)), phases_slot2=np.full(64, 0.5))
    for words, message in (
        ("solve --set elements=8", "needs 2M = 16"),
        ("solve --draw 2", "draws 0 to 1 only"),
        ("solve --set surface.phase_bits=1", "off the 1-bit grid"),
        ("compare --draws 3", "for 2 draws"),
    ):
        status, _, err = cli(*words.split(), "--phases", "p.npz")
        assert (status, message in err) == (2, True)


def test_compare_puts_all_on_the_same_draws_under_the_bound(cli, mine, tmp_path):
    results = {m: [solve(Scenario(), m, draw=d) for d in range(3)] for m in (greedy, "joint")}
    best = results["joint"]
    np.savez(
        tmp_path / "p.npz",
        **{f"phases_slot{s + 1}": [r.slots[s].phases for r in best] for s in range(2)},
    )
    words = "compare", "--methods", f"{mine},joint", "--phases", "p.npz", "--jobs", 1
    rows = {
        row["scheme"]: row
        for row in json.loads(cli(*words, "--json", "--out", "c.csv")[1])["schemes"]
    }
    assert list(rows) == [
        "phases",
        "greedy",
        "joint",
        "random",
        "no-ris",
        "ris-only",
        "hd-relay",
        "surfaces-off",
        "end-to-end-bound",
    ]
    bound = np.mean([result.bound for result in best])
    assert rows["end-to-end-bound"]["rate"] == pytest.approx(bound)
    for name, own in (("greedy", results[greedy]), ("joint", best), ("phases", best)):
        rate = np.mean([result.rate for result in own])
        assert (rows[name]["rate"], rows[name]["gap"]) == pytest.approx((rate, bound - rate))
    assert rows["hd-relay"]["rate"] == pytest.approx(
        np.mean([r.baselines["hd-relay"] for r in best])
    )
    assert (rows["hd-relay"]["gap"], rows["phases"]["seconds"], rows["joint"]["seconds"] > 0) == (
        None,
        None,
        True,
    )
    assert float(read_csv(tmp_path / "c.csv")[2]["rate_ci95"]) == rows["joint"]["rate_ci95"] > 0


def test_the_latex_table_keeps_a_users_name_as_text(cli, tmp_path):
    (tmp_path / "m.py").write_text(GREEDY.replace("greedy", "my_best"))
    words = "compare", "--methods", "m.py:my_best", "--draws", 2, "--jobs", 1
    assert cli(*words, "--out", "t.tex", "--plot", "t.pdf")[0] == 0
    rate = np.mean([solve(Scenario(), greedy, draw=draw).rate for draw in range(2)])
    assert rf"my\_best & {rate:.3f} $\pm$" in (tmp_path / "t.tex").read_text()
