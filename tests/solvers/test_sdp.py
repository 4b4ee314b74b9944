import contextlib
import os
import signal
import subprocess
import sys

import psutil
import pytest

from risgui import InputError, Scenario, read_channels, solve
from risgui.solvers.methods.sdp import ConicRounds
from tests import oracles, processes

QUICK = ("m1-", "m4-", "m8-", "m16-50db", "m32-0db", "far-")
CASES = [
    case
    for case in oracles.reference("cases.csv")
    if any(part in case["file"] for part in QUICK)
    or (os.environ.get("RISGUI_TEST_ALL") and "m64" not in case["file"])
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_reference_cases(case):
    channels = read_channels(oracles.case_path(case))
    result = solve(Scenario(snr_db=case["snr_db"]), "sdp", channels=channels)
    for number, slot in enumerate(result.as_dict()["slots"], 1):
        assert float(case[f"slot{number}_best_rate"]) - 0.15 <= slot["rate"] <= slot["bound"]
        assert slot["relaxation"] == pytest.approx(float(case[f"slot{number}_bound"]), abs=0.05)


def test_an_scs_without_the_complex_cone_reaches_the_same_relaxation(monkeypatch):
    monkeypatch.setattr("risgui.solvers.methods.conic._HAS_COMPLEX_CONE", False)
    test_reference_cases(next(case for case in CASES if "m4-" in case["file"]))


def test_a_deep_null_converges():
    positions = {"R1": (50, 8), "R2": (50, -8), "I1": (50, 10), "I2": (50, -10)}
    scenario = Scenario(elements=10, snr_db=65, positions=positions)
    for slot, best in zip(
        solve(scenario, "sdp").slots, solve(scenario, "certified").slots, strict=True
    ):
        assert slot.details["relaxation"] == pytest.approx(slot.bound, abs=0.05)
        assert slot.rate > best.rate - 0.15


def test_the_cap_is_reported(monkeypatch):
    monkeypatch.setattr(ConicRounds, "limit", 1)
    result = solve(Scenario(elements=4, snr_db=70), "sdp")
    assert result.slots[0].details["status"] == "not converged: reached the cap of 1 rounds"
    assert "has not converged" in result.notices[0]


@pytest.mark.parametrize(
    "changes",
    [{"snr_db": 150}, {"snr_db": -30}, {"positions.R2": (50, 25)}, {"positions.D": (1e5, 1e5)}],
)
def test_extremes_give_an_answer_and_an_honest_status(changes):
    result = solve(Scenario(elements=2).replace(changes), "sdp")
    for slot in result.as_dict()["slots"]:
        assert 0 <= slot["rate"] <= slot["bound"]
        assert (
            slot["status"].startswith("not converged")
            or abs(slot["relaxation"] - slot["bound"]) < 0.05
        )


def test_large_surfaces_are_pointed_to_certified():
    with pytest.raises(InputError, match=r"up to 128.*certified"):
        solve(Scenario(elements=129), "sdp")


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_ends_both_slots_cleanly():
    command = [*processes.RISGUI, "solve", "--method", "sdp", "--set", "elements=64", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        processes.wait_until(lambda: psutil.Process(child.pid).cpu_times().user > 4)
        for _ in range(3):  # SCS drops one that comes in a slice's last step
            child.send_signal(signal.SIGINT)
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(10)
        out, err = child.communicate(timeout=60)
    assert (child.returncode, out, err.splitlines()[-1]) == (130, b"", b"risgui: interrupted")


def test_the_libraries_that_scs_loads_are_held_to_one_thread_too():
    """It needs a new process, in which SCS is loaded only after the run has begun."""
    code = """from threadpoolctl import threadpool_info
from risgui.solvers.methods import sdp
with sdp._quiet_and_single_threaded():
    pass
import risgui.solvers.methods.conic
with sdp._quiet_and_single_threaded():
    counts = {library["num_threads"] for library in threadpool_info()}
print(counts)"""
    env = processes.environment(OPENBLAS_NUM_THREADS="2", OMP_NUM_THREADS="2")
    assert subprocess.check_output([sys.executable, "-c", code], env=env).strip() == b"{1}"
