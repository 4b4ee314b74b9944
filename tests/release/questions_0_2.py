"""What a program written for release 0.2 (commit acb7581) can ask, besides release 0.1's questions.

`python -m tests.release.questions_0_2 FOLDER` records the answers of the risgui that it imports,
and the checkpoints that its studies leave.
"""

import contextlib
import json
import sys
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

import risgui
from tests.release import questions
from tests.release.questions import SHORT_SWARM, command, options, plain, preset, solved

FOLDER = questions.DATA / "release-0.2"
PRESETS = ("narrow-null", "wide-null", "direct-link")
SCENARIOS = {
    "band": {"elements": 12, "radio": {"power_dbm": 45, "bandwidth_mhz": 20}},
    "direct link": {"elements": 6, "direct_link_loss_db": 10, "rician_mix": "normalised"},
    "own errors": {"elements": 6, "surface": {"csi_error_db": -15, "csi_error_scale": "each-draw"}},
}
_METHOD = "DATA/release-0.2/method/mine.py:climb"
_CHANNELS = "--channels DATA/format-1/channels.npz"
_BAND = "--set elements=4 --set radio.power_dbm=50"
COMMANDS = (
    f"solve --set elements=3 --set surface.phase_bits=2 --method {_METHOD} --json",
    f"solve {_BAND} --method random --json --out out",
    "solve DATA/release-0.2/scenario.toml --json",
    "solve --channels DATA/release-0.2/result.mat --phases DATA/release-0.2/result.mat --json",
    f"solve {_CHANNELS} --phases DATA/release-0.2/radians.npz --draw 1 --json",
    f"solve {_CHANNELS} --phases DATA/release-0.2/coefficients.mat --json",
    "solve --channels DATA/release-0.2/square.mat --draw 2 --method random --json",
    "solve --channels DATA/habits/square-clean.mat --draws-axis last --method random --json",
    f"solve {_CHANNELS} --link h_si1=h_si2 --link h_si2=h_si1 --method random --json",
    "sweep --set elements=2 --over positions.R1.x=30:10:50 --follow --schemes random --draws 2"
    " --out s.csv --checkpoint elsewhere --outage 0.01;0.02 --jobs 1",
    f"sweep {_BAND} --over seed=1,2 --schemes random,ris-only --draws 2 --out s.mat --jobs 1",
    f"compare {_BAND} --methods certified --draws 2 --out c.tex --plot c.svg --jobs 1",
)
STUDIES = {
    "band-sweep": f"sweep {_BAND} --set direct_link_loss_db=20 --over seed=1,2 --draws 2"
    " --schemes certified,surfaces-off,direct,bound,end-to-end-bound",
    "own-sweep": f"sweep --set elements=3 --over snr_db=50,60 --draws 2 --schemes {_METHOD}",
    "band-map": f"map {_BAND} --move I1 --resolution 3 --draws 1 --metric band_rate",
    "compare": f"compare {_CHANNELS} --phases DATA/release-0.2/radians.npz --methods certified",
    "band-compare": f"compare {_BAND} --methods certified,joint --draws 2",
}
"""Commands whose checkpoints, as the release left them, are in the data folder."""
_SITE = "--set site.scene=empty --set site.reflections=1 --set site.diffraction=false"
SITE_STUDIES = {
    "site-sweep": f"sweep {_SITE} --over seed=1,2 --draws 2 --schemes random,direct",
    "site-compare": f"compare {_SITE} --methods random --draws 2",
    "site-map": f"map {_SITE} --move R1 --method random --resolution 3 --draws 1",
}
"""The same for a site. Revision 4 corrected its rays, so these checkpoints must not be resumed."""
_RESULT = "bound gap band_rate band_rate_mbps band_baselines"


def result_attributes():
    result = risgui.solve(risgui.Scenario(**SCENARIOS["band"]), "random")
    cut = {name: getattr(result.cuts[0], name) is not None for name in ("slot", "q", "lam", "y")}
    return plain({name: getattr(result, name) for name in _RESULT.split()} | {"cut": cut})


def own_function():
    def zeros(slot, rng):
        return [0.0] * (slot.q.shape[1] - 1)

    scenario = risgui.Scenario(**SCENARIOS["band"])
    curves = risgui.sweep(scenario, {"seed": [1, 2]}, [zeros, "ris-only"], 2, jobs=1)
    return plain({"band": curves.samples("zeros", "band_rate"), "rows": curves.rows()})


def site_scenario():
    return plain(risgui.load_scenario(FOLDER / "site.toml").as_dict())


QUESTIONS = questions.QUESTIONS | {
    "options of risgui compare": partial(options, "compare"),
    "newer attributes of Result": result_attributes,
    "api sweep of a function": own_function,
    "stored site scenario": site_scenario,
    **{f"preset {name}": partial(preset, name) for name in PRESETS},
    **{
        f"{method} on {name}": partial(solved, "paper", changes | SHORT_SWARM, method, 1)
        for name, changes in SCENARIOS.items()
        for method in ("pso", "joint", "sdp-lowrank", "wideband")
    },
    **{f"risgui {line}": partial(command, line) for line in COMMANDS},
    **{
        f"study {name}": partial(command, f"{line} --out out.csv --jobs 1")
        for name, line in STUDIES.items()
    },
}


def record(folder):
    answers = {"arithmetic": questions.arithmetic()}
    answers |= {name: ask() for name, ask in QUESTIONS.items()}
    lines = (f"{json.dumps(name)}: {json.dumps(answer)}" for name, answer in answers.items())
    (folder / "answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    for name, line in (STUDIES | SITE_STUDIES).items():
        with (
            tempfile.TemporaryDirectory() as scratch,
            contextlib.chdir(scratch),
            mock.patch("risgui.studies.engine.runner.StudyRun.discard_checkpoint"),
        ):
            checkpoint = ["--checkpoint", str(folder / f"{name}.checkpoint")]
            questions.main([*questions.words(line), "--out", "out.csv", "--jobs", "1", *checkpoint])


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
