"""What a program written for release 0.1 can ask, through the public API and commands alone.

`python -m tests.release.questions FILE.json` records the answers of the risgui that it imports.
"""

import contextlib
import csv
import inspect
import io
import json
import os
import platform
import re
import shlex
import sys
import tempfile
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
from llvmlite.binding import get_host_cpu_features, get_host_cpu_name
from scipy.io import loadmat

import risgui
from risgui.cli import main

DATA = Path(__file__).parents[1] / "data"
PRESETS = (
    "paper", "close", "far-surfaces", "staggered", "lopsided", "large", "two-bit", "lossy",
    "noisy-estimates", "power-split", "urban", "beams",
)  # fmt: skip
_URBAN = {"elements": 512, "positions": {"I1": (50, 35), "I2": (50, -35)}}
_RADIO = {"power_dbm": 10, "element_gain_dbi": 5}
CORRECTED = {
    "urban": _URBAN | {"radio": _RADIO},
    "beams": _URBAN
    | {
        "elements": 1024,
        "radio": _RADIO | {"line_of_sight": "geometric", "spacing_wavelengths": 0.25},
    },
}
"""The presets whose physics has been mended since, as they were."""
SHORT_SWARM = {"pso.particles": 20, "pso.iterations": 8}
"""Too short for another processor's rounding to change which particle leads."""
SCENARIOS = {
    "one element": {"elements": 1},
    "faint": {"elements": 5, "snr_db": -10, "k_factor_db": "-inf"},
    "loud": {"elements": 13, "snr_db": 110, "k_factor_db": "inf", "seed": 7},
    "uneven": {"elements": 8, "source_power_share": 0.2, "iri_fading": "rayleigh", "alpha_los": 2},
    "one bit": {"elements": 4, "snr_db": 70, "surface.phase_bits": 1},
    "all impairments": {
        "elements": 12, "snr_db": 65, "source_power_share": "best",
        "surface": {"phase_bits": 3, "min_amplitude": 0.4, "csi_error_db": -25},
    },
    "physical": {"elements": 64, "radio": {"power_dbm": 35, "carrier_ghz": 2.6}},
    "geometric": {
        "elements": 36,
        "radio": {"power_dbm": 40, "line_of_sight": "geometric", "facing_deg": ["auto", 100]},
    },
}  # fmt: skip
_SHORT = "--set pso.particles=20 --set pso.iterations=8"
COMMANDS = (
    f"solve {_SHORT} --set elements=6 --set pso.mu=pi/4 --set positions.R1=40,10 --out out",
    "solve two-bit --set elements=4 --method certified --draw 2 --json --out out",
    "solve DATA/format-1/scenario.toml --method random --json",
    "solve --channels DATA/format-1/channels.mat --draw 1 --method joint --json",
    "solve --channels DATA/matlab/octave-v7.mat --method certified --json",
    "solve --channels DATA/release-0.1/result.mat --method certified --json",
    "--set elements=2 channels staggered --draws 2 --out c.mat",
    "channels --set elements=2 --set radio=on --out c.npz",
    "sweep --set elements=4 --over snr_db=30:70:20 --over surface.phase_bits=0,2 --draws 3"
    " --schemes certified,ris-only,bound --out s.csv --plot s.svg --jobs 1",
    f"sweep {_SHORT} --channels DATA/format-1/channels.npz --over snr_db=50,60 --jobs 1"
    " --schemes pso,hd-relay,no-ris --out s.csv --cdf --outage 1 --metric slot1_rate",
    "sweep --set elements=4 --over radio.power_dbm=20,40 --schemes random --draws 2 --out s.csv",
    "map staggered --set elements=4 --move R1,I1 --resolution 3 --draws 1 --out m.csv --jobs 1",
    f"figure convergence {_SHORT} --draws 1 --out f --jobs 1",
    f"figure rate-vs-snr {_SHORT} --draws 1 --out f --jobs 1",
    "solve --set elements=0",
    "solve --set nonsense=1",
    "solve --method sdp --set elements=129",
    "sweep --over snr_db=30:70:0 --out s.csv",
    "solve missing.toml",
)  # fmt: skip
STUDIES = {
    "sweep": f"sweep {_SHORT} --set elements=4 --over snr_db=50,60 --draws 3"
    " --schemes pso,certified,joint,random,bound,no-ris,ris-only,hd-relay",
    "channels": "sweep --channels DATA/format-1/channels.npz --over snr_db=50,60"
    " --schemes certified,no-ris",
    "map": "map --set elements=4 --move R1,I1 --resolution 3 --draws 2",
}
"""Commands whose checkpoints, as the release left them, are in the data folder."""
_EXAMPLES = {
    "Result": lambda: risgui.solve(risgui.Scenario(elements=2), "certified"),
    "slot": lambda: _EXAMPLES["Result"]().slots[0],
    "certificate": lambda: _EXAMPLES["slot"]().certificate,
    "Channels": lambda: risgui.generate_channels(risgui.Scenario(elements=2), 2),
    "SweepResult": lambda: risgui.sweep(risgui.Scenario(), {"snr_db": "50,60"}, "no-ris", 2),
}
_ATTRIBUTES = {
    "Result": "method rate expected_rate rounded_rate source_power_share baselines",
    "slot": "receiver rate bound gap phases sinr_relay_db sinr_destination_db iri_suppression_db"
    " iri_over_noise_db convergence",
    "certificate": "q sinr lam y",
    "Channels": "draws elements gains",
    "SweepResult": "points failures notices",
}


def arithmetic():
    """Names all that decides the last digits of a result."""
    libraries = [f"{name} {version(name)}" for name in ("numpy", "numba", "scipy")]
    features = sum(get_host_cpu_features().values())
    processor = os.environ.get("NUMBA_CPU_NAME") or f"{get_host_cpu_name()} ({features})"
    return ", ".join([platform.system(), processor, *libraries])


def plain(value):
    """A value as JSON holds it. A long list is thinned to every so many of its entries."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value[:: len(value) // 12 + 1]]
    if isinstance(value, complex):
        return [value.real, value.imag]
    return str(value) if isinstance(value, float) and not np.isfinite(value) else value


def signatures():
    named = {name: getattr(risgui, name) for name in risgui.__all__}
    methods = "Scenario.get Scenario.replace Result.as_dict SweepResult.mean SweepResult.samples"
    for path in [*methods.split(), "SweepResult.rows"]:
        owner, name = path.split(".")
        named[path] = getattr(named[owner], name)
    made_by_us = ("InputError", "Result", "SweepResult")
    return {
        name: {
            each.name: {
                "position": None if each.kind is each.KEYWORD_ONLY else position,
                "default": repr(each.default),
            }
            for position, each in enumerate(inspect.signature(thing).parameters.values())
        }
        for name, thing in named.items()
        if name not in made_by_us
    }


def attributes(kind):
    example = _EXAMPLES[kind]()
    return plain({name: getattr(example, name) for name in _ATTRIBUTES[kind].split()})


def options(name):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*name.split(), "--help"])
    return dict.fromkeys(sorted(re.findall(r"^  (--[a-z-]+)", text.getvalue(), re.MULTILINE)), True)


def released(name):
    return risgui.Scenario(**CORRECTED[name]) if name in CORRECTED else risgui.load_scenario(name)


def preset(name):
    return plain(released(name).as_dict())


def solved(source, changes, method, draw=0):
    scenario = released(source).replace(changes)
    return _fields(risgui.solve(scenario, method, draw=draw).as_dict())


def _fields(result):
    return plain(result | {"notices": bool(result["notices"])})


def swept():
    over = {"elements": [2, 4], "positions.R1.x": "30:50:20"}
    result = risgui.sweep(risgui.Scenario(), over, ["joint", "hd-relay"], 3, jobs=1)
    views = {"mean": result.mean("joint"), "samples": result.samples("hd-relay", "slot1_rate")}
    return plain(views | {"rows": result.rows()})


def words(line):
    return [word.replace("DATA", str(DATA)) for word in shlex.split(line)]


def command(line):
    """The exit status, any JSON, and the content of each file that a command writes."""
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        answer = {"status": main(words(line))}
        files = sorted(path for path in Path().rglob("*") if path.is_file())
        answer["files"] = {path.as_posix(): content(path) for path in files}
    return answer | ({"json": _fields(json.loads(out.getvalue()))} if "--json" in line else {})


def content(path):
    if path.suffix == ".toml":
        return plain(risgui.load_scenario(path).as_dict())
    if path.suffix == ".npz":
        with np.load(path) as arrays:
            return plain(dict(arrays))
    if path.suffix == ".mat":
        return plain({name: value for name, value in loadmat(path).items() if name[0] != "_"})
    if path.suffix != ".csv":
        return path.read_bytes()[:4].decode("latin-1")
    with path.open(newline="", encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    rows = [row for row in rows if row.get("scheme") != "sdp-lowrank"]  # a later addition
    order = {name: position for position, name in enumerate(rows[0])}
    columns = {name: [_cell(row[name]) for row in rows] for name in order if name != "seconds"}
    return {"order": order, "rows": len(rows), "columns": plain(columns)}


def _cell(text):
    try:
        return float(text)
    except ValueError:
        return text


QUESTIONS = {
    "signatures": signatures,
    "api sweep": swept,
    **{f"attributes of {kind}": partial(attributes, kind) for kind in _EXAMPLES},
    **{
        f"options of risgui {name}".strip(): partial(options, name)
        for name in ("", "solve", "channels", "sweep", "map", "figure")
    },
    **{f"preset {name}": partial(preset, name) for name in PRESETS},
    **{
        f"{method} on preset {name}": partial(solved, name, SHORT_SWARM, method)
        for name in PRESETS
        for method in ("pso", "certified", "joint")
    },
    **{
        f"{method} on {name}": partial(solved, "paper", changes | SHORT_SWARM, method, 3)
        for name, changes in SCENARIOS.items()
        for method in ("pso", "certified", "joint", "random")
    },
    **{f"whole swarm on {name}": partial(solved, name, {}, "pso") for name in PRESETS[:8]},
    "sdp on three elements": partial(solved, "paper", {"elements": 3, "snr_db": 70}, "sdp"),
    **{f"risgui {line}": partial(command, line) for line in COMMANDS},
    **{
        f"study {name}": partial(command, f"{line} --out out.csv --jobs 1")
        for name, line in STUDIES.items()
    },
}

if __name__ == "__main__":
    answers = {"arithmetic": arithmetic()} | {name: ask() for name, ask in QUESTIONS.items()}
    lines = (f"{json.dumps(name)}: {json.dumps(answer)}" for name, answer in answers.items())
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
