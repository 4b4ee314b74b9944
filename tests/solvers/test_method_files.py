"""A user's method as researchers write it: its imports, its habits and its random numbers."""

import hashlib
import multiprocessing
import pickle
import random
import sys
import time
import types
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from textwrap import dedent

import numpy as np
import psutil
import pytest
from joblib.externals.loky import get_reusable_executor

from risgui import InputError, Scenario, solve, sweep
from risgui.model.network import Network
from risgui.solvers.registry import method_named, told_apart
from risgui.solvers.running.run import MethodRun
from tests import processes

SMALL = Scenario(elements=2)
FLAT = "def design(slot, rng):\n    return [TURN] * 4\n"


@pytest.fixture
def write(tmp_path):
    """Write files by their relative paths, and name the function `design` of the first."""

    def write_files(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            data = text if isinstance(text, bytes) else dedent(text).encode()
            (tmp_path / name).write_bytes(data)
        return f"{tmp_path / next(iter(files))}:design"

    return write_files


def phases_of(method, draw=0):
    run = MethodRun(Network(SMALL, draw=draw), method).complete()
    return [slot.phases.tolist() for slot in run.result(proved=False).slots]


def turn_of(method):
    return phases_of(method)[1][0]


def inside(*lines):
    return "def design(slot, rng):\n" + "".join(f"    {line}\n" for line in lines)


LAYOUTS = {
    "beside": ("m.py", "from helper import TURN\n" + FLAT, "helper.py"),
    "inside": ("m.py", inside("import helper", "return [helper.TURN] * 4"), "helper.py"),
    "subpackage": ("m.py", "import a.b.c\nTURN = a.b.c.TURN\n" + FLAT, "a/b/c.py"),
    "library's name": ("m.py", "from json import TURN\n" + FLAT, "json.py"),
    "import_module": (
        "m.py",
        inside("import importlib", "return [importlib.import_module('helper').TURN] * 4"),
        "helper.py",
    ),
    "relative": ("p/m.py", "from .helper import TURN\n" + FLAT, "p/helper.py"),
    "nested": ("my-p/a/m.py", "from ..b.helper import TURN\n" + FLAT, "my-p/b/helper.py"),
    "absolute": ("my_p/a/m.py", "from my_p.helper import TURN\n" + FLAT, "my_p/helper.py"),
    "sys.path": (
        "m.py",
        "import os, sys\nsys.path.insert(0, os.path.dirname(__file__) + '/lib')\n"
        "from helper import TURN\n" + FLAT,
        "lib/helper.py",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_two_versions_keep_their_own_helpers_and_an_edit_is_seen(write, tmp_path, layout):
    main, text, helper = LAYOUTS[layout]
    path, json = list(sys.path), sys.modules["json"]
    old, new = (
        method_named(write({f"{folder}/{main}": text, f"{folder}/{helper}": f"TURN = {turn}"}))
        for folder, turn in (("v1", 0.25), ("v2", 0.75))
    )
    assert [turn_of(each) for each in (old, new, old)] == [0.25, 0.75, 0.25]
    assert (sys.path, sys.modules["json"], "helper" in sys.modules) == (path, json, False)
    edited = method_named(write({f"v1/{main}": text, f"v1/{helper}": "TURN = 0.35"}))
    assert (edited.digest != old.digest, turn_of(edited)) == (True, 0.35)
    assert tmp_path / "v1" / helper in old.solver.code.watched_paths()


def test_a_package_may_import_its_method_and_hold_a_folder_named_like_a_library(write):
    files = {
        "p/a/m.py": "import numpy\nfrom .. import TURN\n" + FLAT,
        "p/__init__.py": "TURN = 0.5\nfrom .a.m import design",
        "p/a/__init__.py": "",
        "p/a/numpy/data.txt": "",
    }
    assert turn_of(write(files)) == 0.5


def test_the_digest_of_a_plain_script_is_the_one_that_checkpoints_hold(write):
    method = write({"code/m.py": FLAT, "code/sub/h.py": "A = 1"})
    expected = hashlib.sha256(f"{FLAT}m.py{FLAT}h.pyA = 1".encode()).hexdigest()
    assert method_named(method).digest == expected


def test_functions_of_one_name_are_named_by_their_files(write):
    specs = [write({f"{folder}/m.py": inside("1 / 0")}) for folder in ("v1", "v2")]
    methods = told_apart([method_named(each) for each in (*specs, specs[0], "pso")])
    names = ["v1/m.py:design", "v2/m.py:design", "v1/m.py:design", "pso"]
    assert [method.name for method in methods] == names
    with pytest.raises(InputError, match=r"^v2/m\.py:design: ZeroDivisionError"):
        phases_of(methods[1])


HALF = "TURN = 0.5\n" + FLAT
FORMS = {
    "argparse": "import argparse\np = argparse.ArgumentParser()\n"
    "p.add_argument('--turn', default=0.5)\nTURN = p.parse_args().turn\n" + FLAT,
    "argv": "import sys\nTURN = float(sys.argv[1]) if sys.argv[1:] else 0.5\n" + FLAT,
    "bom and crlf": HALF.replace("\n", "\r\n").encode("utf-8-sig"),
    "declared encoding": ("# coding: latin-1\n# é\n" + HALF).encode("latin-1"),
    "dataclass": "from __future__ import annotations\nimport dataclasses\n"
    "@dataclasses.dataclass\nclass C:\n    turn: float = 0.5\nTURN = C().turn\n" + FLAT,
    "class": "class design:\n    def __call__(self, slot, rng): return [0.5] * 4",
    "object": "class C:\n    def __call__(self, slot): return [0.5] * 4\ndesign = C()",
    "one argument": "def design(slot): return [0.5] * 4",
    "a setting second": "def design(slot, turn=0.5): return [turn] * 4",
    "rng last": "def design(slot, turn=0.5, rng=None): return rng.uniform(turn, turn, 4)",
    "rng first": "def design(rng, slot): return rng.uniform(0.5, 0.5, slot.q.shape[1] - 1)",
    "decorated": "import functools\ndef f(slot): return [0.5] * 4\n"
    "design = functools.wraps(f)(lambda *a, **k: f(*a, **k))",
    "star import": "from other import *",
    "chdir": "import os, numpy\nos.chdir(os.path.dirname(__file__))\n"
    + inside("return [numpy.loadtxt('turn.txt')] * 4"),
    "pickled helper": "import pickle\nTURN = pickle.loads(b'cother\\nTURN\\n.')\n" + FLAT,
    "main guard": HALF + "if __name__ == '__main__':\n    raise SystemExit",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_that_work(write, form):
    before = list(sys.argv), Path.cwd(), sys.modules["__main__"]
    folder = "my méthode 1.0"
    files = {"m.v2.py": FORMS[form], "other.py": HALF, "turn.txt": "0.5"}
    assert turn_of(write({f"{folder}/{name}": text for name, text in files.items()})) == 0.5
    assert (sys.argv, Path.cwd(), sys.modules["__main__"]) == before


def test_a_plot_is_not_waited_for(write, monkeypatch):
    pyplot = types.SimpleNamespace(show=pytest.fail)
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", pyplot)
    assert turn_of(write({"m.py": "from matplotlib.pyplot import show\nshow()\n" + HALF})) == 0.5
    assert pyplot.show is pytest.fail


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "m.py",
            "import argparse\np = argparse.ArgumentParser()\np.add_argument('n')\np.parse_args()\n"
            + HALF,
            "required: n; .* give each one a default at m.py:4",
        ),
        ("m.py", "import sys\nN = sys.argv[1]\n" + HALF, "no command-line arguments"),
        ("m.py", inside("input('M?')"), r"cannot ask for input\(\).* at m.py:2"),
        ("m.py", HALF + "raise SystemExit", "must not exit"),
        ("m.py", "async " + FLAT, "cannot be async"),
        ("m.py", "def design(h, g, noise): pass", r"takes \(h, g, noise\)"),
        ("m.py", "design = 3", "name a function"),
        ("m.py", "class C:\n    def design(self, slot, rng): pass", "at the top level"),
        ("m.py", inside("open('m.py')"), r"beside the method, so open Path\(__file__\)"),
        ("m.py", "from .gone import a\n" + HALF, r"No module named 'code\.gone'"),
        ("m.py", HALF.encode("utf-16"), "not Python in UTF-8"),
        ("m.py", ("# é\n" + HALF).encode("cp1252"), "not Python in UTF-8"),
        ("m.ipynb", "{}", "is a notebook"),
        ("m.m", "", "is MATLAB code"),
    ],
)
def test_forms_that_are_refused_with_the_cause(write, name, text, message):
    with pytest.raises(InputError, match=message):
        phases_of(write({f"code/{name}": text}))


DRAWING = """
    import random
    import numpy as np

    START = np.random.rand() + random.random()
    np.random.seed(1)
    UNSEEDED, OLD = np.random.default_rng(), np.random.RandomState(3)

    def design(slot, rng):
        import late
        for _ in range({steps} if slot.routes[0][1] == "R1" else 3):
            own = UNSEEDED.random() + OLD.rand() + late.GENERATOR.random()
            yield [np.random.randn() / 9, random.random(), own, (START + late.START) / 2]
"""
LATE = "import numpy, random\nSTART = numpy.random.rand()\nGENERATOR = random.Random()"


def test_global_generators_depend_on_the_slot_and_the_draw_alone(write):
    first, second, longer = (
        write({f"{folder}/m.py": DRAWING.format(steps=steps), f"{folder}/late.py": LATE})
        for folder, steps in (("a", 3), ("b", 3), ("c", 7))
    )
    callers = pickle.dumps((np.random.get_state(), random.getstate()))  # noqa: NPY002
    draws = [phases_of(first, draw) for draw in range(4)]
    assert pickle.dumps((np.random.get_state(), random.getstate())) == callers  # noqa: NPY002
    with ThreadPoolExecutor(4) as threads:  # in another order, and as a Dask worker would
        assert list(threads.map(phases_of, [second] * 4, [3, 2, 1, 0])) == draws[::-1]
    assert phases_of(longer)[1] == draws[0][1]  # slot 1 takes nothing from the stream of slot 2
    assert np.unique(np.array(draws)[..., :3]).size == 4 * 2 * 3


def test_a_function_from_the_api_has_seeded_global_generators():
    def design(slot, rng):
        return np.random.rand(4) + random.random()  # noqa: NPY002

    assert phases_of(design) == phases_of(design) != phases_of(design, 1)


def test_the_generator_of_torch_is_seeded_and_restored(write, monkeypatch):
    source = random.Random(5)
    state = types.SimpleNamespace(
        get_rng_state=source.getstate, set_rng_state=source.setstate, manual_seed=source.seed
    )
    torch = types.SimpleNamespace(random=state, rand=source.random)
    monkeypatch.setitem(sys.modules, "torch", torch)
    method = write({"m.py": inside("import torch", "return [torch.rand()] * 4")})
    assert phases_of(method) == phases_of(method) != phases_of(method, 1)
    assert source.getstate() == random.Random(5).getstate()


def test_compiled_code_draws_seeded_numbers(write):
    text = "import numba, numpy\n@numba.njit\ndef draw(): return numpy.random.random()\n"
    method = write({"m.py": text + inside("return [draw()] * 4")})
    assert phases_of(method) == phases_of(method) != phases_of(method, 1)


POOLED = """
    import argparse, multiprocessing
    import helper

    argparse.ArgumentParser().parse_args()

    def turn(_):
        return helper.TURN

    def design(slot, rng):
        if slot.routes[0][1] == "R1":
            return [0.0] * 4
        with multiprocessing.get_context("{start}").Pool(1) as pool:
            return pool.map(turn, range(4))
"""


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_pool_runs_the_methods_functions(write, start):
    if start not in multiprocessing.get_all_start_methods():
        pytest.skip("Windows has no fork")
    assert turn_of(write({"m.py": POOLED.format(start=start), "helper.py": "TURN = 0.5"})) == 0.5


def test_joblibs_workers_keep_the_helpers_of_two_methods_apart(write):
    text = """
        from joblib import Parallel, delayed

        def design(slot, rng):
            def turn():
                import helper
                return helper.TURN
            return Parallel(2)(delayed(turn)() for _ in range(4))
    """
    methods = [write({f"{t}/m.py": text, f"{t}/helper.py": f"TURN = {t}"}) for t in (0.25, 0.75)]
    try:
        assert [phases_of(each)[0] for each in methods] == [[0.25] * 4, [0.75] * 4]
    finally:
        get_reusable_executor().shutdown()


def test_a_pool_whose_processes_cannot_import_the_file_does_not_hang(write):
    helper = "import multiprocessing\nassert not multiprocessing.parent_process(), 'not here'"
    with pytest.raises(InputError, match=r"cannot run m\.py: AssertionError: not here"):
        solve(SMALL, write({"m.py": POOLED.format(start="spawn"), "helper.py": helper}))


def test_a_pool_works_in_a_sweeps_worker_and_is_not_left_behind(write, tmp_path):
    text = """
        import multiprocessing, os, pathlib, time

        def design(slot, rng):
            (child := multiprocessing.Process(target=time.sleep, args=(600,), daemon=True)).start()
            pathlib.Path(__file__).with_name(f"{child.pid}.id").touch()
            with multiprocessing.Pool(1) as pool:
                return pool.map(half, range(4))

        def half(_):
            return 0.5
    """
    words = "--over", "elements=2", "--draws", 1, "--jobs", 2, "--out", tmp_path / "s.csv"
    processes.run("sweep", "--schemes", write({"m.py": text}), *words)
    expected = solve(SMALL, lambda slot, rng: [0.5] * 4).rate
    assert float(processes.read_csv(tmp_path / "s.csv")[0]["rate"]) == expected
    children = [int(path.stem) for path in tmp_path.glob("*.id")]
    deadline = time.monotonic() + 30
    while any(map(is_running, children)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert [is_running(child) for child in children] == [False, False]


def is_running(process_id):
    try:
        return psutil.Process(process_id).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_functions_of_one_name_from_two_folders_are_told_apart_in_a_study(cli, tmp_path):
    for folder, phase in (("v1", 0.0), ("v2", 3.0)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "m.py").write_text(f"def design(slot):\n    return [{phase}] * 4\n")
    scenario, names = Scenario(elements=2), ["v1/m.py:design", "v2/m.py:design"]
    result = sweep(scenario, {"seed": 1}, ",".join(names), 1, jobs=1)
    expected = [solve(scenario, lambda slot, p=phase: [p] * 4).rate for phase in (0.0, 3.0)]
    assert [result.mean(name)[0] for name in names] == expected


def test_an_output_does_not_replace_a_data_file_that_the_method_names(cli, tmp_path):
    (tmp_path / "data").mkdir()
    (weights := tmp_path / "data/weights.csv").write_text("0\n0\n")
    (tmp_path / "plot.py").write_text("TABLE = 'rates.csv'\n")
    (tmp_path / "m.py").write_text(
        "import numpy, pathlib\n"
        "def design(slot):\n"
        "    return numpy.loadtxt(pathlib.Path('data') / 'weights.csv')\n"
    )
    words = "sweep --set elements=1 --over seed=1 --draws 1 --jobs 1 --schemes m.py:design --out"
    status, _, said = cli(*words.split(), weights)
    assert (status, "this run reads that file" in said, weights.read_text()) == (2, True, "0\n0\n")
    assert [cli(*words.split(), "rates.csv")[0] for _ in range(2)] == [0, 0]
