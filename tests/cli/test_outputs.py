"""No output replaces an input, and an output that cannot be written is refused before the work."""

import contextlib
import os
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pytest

from risgui import (
    InputError,
    Scenario,
    generate_channels,
    load_scenario,
    read_channels,
    save_scenario,
    write_channels,
)
from risgui.files.disk import check_writable, write_files
from risgui.studies.engine.runner import StudyRun
from tests.sites.scenery import wall_at, write_scene

needs_symlinks = pytest.mark.skipif(os.name == "nt", reason="symbolic links need an administrator")
SMALL = Scenario(elements=4)
SWEEP = "sweep --over snr_db=50 --schemes no-ris --draws 1"
SOLVE = "solve --method random"


def tree(folder=Path()):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def refused(cli, monkeypatch):
    """Runs a command among some input files. It must end before any work, and change nothing."""
    channels = generate_channels(SMALL, 2)
    for name in ("h.mat", "h-cdf.mat", "other.mat", "folder/h.mat"):
        write_channels(channels, name)
    np.savez("p.npz", phases_slot1=np.zeros(8), phases_slot2=np.zeros(8))
    save_scenario(SMALL, "s.toml")
    Path("mine.py").write_text("def f(slot, rng):\n    return rng.uniform(size=64)\n")
    write_scene(Path("town"), wall_at(40))
    for work in ("risgui.cli.solving.ensure_compiled", "risgui.cli.solving.generate_channels"):
        monkeypatch.setattr(work, lambda *_: pytest.fail("the work began"))
    monkeypatch.setattr(StudyRun, "steps", lambda _: pytest.fail("the work began"))

    def run(command):
        before = tree()
        status, _, said = cli(*command.split())
        assert (status, tree()) == (2, before)
        return said.splitlines()[-1]

    return run


@pytest.mark.parametrize(
    "options",
    [
        "--channels h.mat --out h.mat",
        "--channels h.mat --out new/../h.mat",
        "--channels h.mat --out h.mat --plot new/p.png",
        "--channels h-cdf.mat --out h.mat --cdf",
        "--channels folder --out folder/h.mat",
        "--channels h.mat --link h_si1=other.mat:h_si1 --out other.mat",
    ],
)
def test_a_sweep_does_not_replace_its_channels(refused, options):
    assert "this run reads that file" in refused(f"{SWEEP} {options}")


@pytest.mark.parametrize(
    "link", [pytest.param(Path.symlink_to, marks=needs_symlinks), Path.hardlink_to]
)
@pytest.mark.parametrize(
    ("command", "output", "source"),
    [
        (f"{SWEEP} s.toml --out o.csv --plot o.png", "o.png", "s.toml"),
        (f"{SWEEP} s.toml --out o.csv --outage 1", "o-outage.csv", "s.toml"),
        (f"{SWEEP} --schemes pso,mine.py:f --out o.csv", "o.csv", "mine.py"),
        ("compare s.toml --phases p.npz --out o.mat", "o.mat", "p.npz"),
        ("solve --method mine.py:f --out .", "phases.csv", "mine.py"),
        ("channels --set site.scene=town/scene.xml --out o.mat", "o.mat", "town/scene.xml"),
        ("channels --set site.scene=town/scene.xml --out o.mat", "o.mat", "town/meshes/all.obj"),
        ("map s.toml --move R1 --out o.csv", "o.csv", "s.toml"),
        ("s.toml --screenshot o.png", "o.png", "s.toml"),
    ],
)
def test_no_input_is_replaced_under_another_name(refused, link, command, output, source):
    link(Path(output), source)
    assert "this run reads that file" in refused(command)


@pytest.mark.parametrize(
    "checkpoint", ["new/o.csv", "new/O.CSV", "new/o.scenario.toml", "new/o-cdf.csv", "new"]
)
def test_two_outputs_cannot_share_a_name(refused, checkpoint):
    assert "same name" in refused(f"{SWEEP} --cdf --out new/o.csv --checkpoint {checkpoint}")


@pytest.mark.parametrize(
    ("command", "folder"),
    [
        (f"{SWEEP} --out o.csv --plot new/o.png --cdf", "o-cdf.csv"),
        (f"{SOLVE} --out out", "out/result.mat"),
        ("channels --out o.mat", "o.mat"),
    ],
)
def test_every_output_is_checked_before_the_work(refused, command, folder):
    Path(folder).mkdir(parents=True)
    assert refused(command) == f"risgui: cannot write {Path(folder)}: this is a folder; name a file"


@needs_symlinks
def test_a_name_that_is_too_long_or_a_circular_link_is_refused(refused):
    assert "too long" in refused(f"channels --out new/{'x' * 300}.mat")
    Path("o.mat").symlink_to("o.mat")
    assert "back to itself" in refused("channels --out o.mat")


@contextlib.contextmanager
def as_ordinary_user():
    user = os.geteuid()
    os.seteuid(user or 65534)  # root may write anywhere
    try:
        yield
    finally:
        os.seteuid(user)


@pytest.mark.skipif(os.name == "nt", reason="uses POSIX permissions")
@pytest.mark.parametrize("mode", [0o555, 0o000])
@pytest.mark.parametrize("write", [check_writable, lambda path: write_files({path: b""})])
def test_a_read_only_folder_is_named(mode, write):
    with tempfile.TemporaryDirectory() as name:  # another user cannot enter pytest's folders
        (folder := Path(name).resolve()).chmod(mode)
        with as_ordinary_user(), pytest.raises(InputError, match=f"folder {folder} is read-only"):
            write(folder / "new" / "o.csv")


def test_a_result_is_solved_again_into_its_own_folder(cli):
    cli(*f"{SOLVE} --set elements=4 --out out".split())
    record, matlab = (Path("out", name).read_bytes() for name in ("scenario.toml", "result.mat"))
    shutil.copy("out/result.mat", "out/result-2.mat")
    status, _, said = cli(*f"{SOLVE} --channels out/result.mat --out out".split())
    assert (status, f"The new one is {Path('out/result-3.mat')}" in said) == (0, True)
    assert Path("out/result.mat").read_bytes() == Path("out/result-2.mat").read_bytes() == matlab

    Path("out/scenario.toml").write_bytes(record)
    assert cli("solve", "out/scenario.toml", "--out", "out")[0] == 0
    assert not Path("out/scenario.result.toml").exists()
    status, _, said = cli("solve", "out/scenario.toml", "--set", "seed=5", "--out", "out")
    assert (status, f"The new one is {Path('out/scenario.result.toml')}" in said) == (0, True)
    assert Path("out/scenario.toml").read_bytes() == record
    assert load_scenario("out/scenario.result.toml").seed == 5


def test_a_program_may_write_what_it_has_read(cli):
    cli("channels", "--out", "h.npz")
    cli(*f"{SOLVE} --channels h.npz --out .".split())
    read_channels("h.npz")
    write_channels(generate_channels(SMALL), "h.npz")
    save_scenario(load_scenario("scenario.toml").replace({"seed": 9}), "scenario.toml")
    assert (read_channels("h.npz").elements, load_scenario("scenario.toml").seed) == (4, 9)
