"""main.py in a scratch checkout, whose one requirement is a wheel made here."""

import errno
import os
import runpy
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.xserver import ROOT

PROJECT = '[project]\ndependencies = ["tinydep>=1.0"]\n[project.optional-dependencies]\n'
WHEEL = {
    "tinydep.py": "",
    "tinydep-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: tinydep\nVersion: 1.0\n",
    "tinydep-1.0.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "tinydep-1.0.dist-info/RECORD": "",
}


def test_first_run_installs_and_an_unfinished_install_is_repaired(tmp_path):
    checkout = tmp_path / "a checkout é"
    (checkout / "risgui").mkdir(parents=True)
    (checkout / "risgui/cli.py").write_text(
        "import tinydep\ndef main(argv):\n    print(argv)\n    return 7"
    )
    (checkout / "pyproject.toml").write_text(PROJECT)
    shutil.copy(ROOT / "main.py", checkout)
    env = os.environ | {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": tmp_path.as_uri(), "PYTHONPATH": ""}

    def launch():
        command = [sys.executable, str(checkout / "main.py"), "solve", "a b"]
        return subprocess.run(command, env=env, capture_output=True, text=True, cwd=tmp_path)

    failed = launch()
    assert failed.returncode == 2
    assert "Missing packages: tinydep" in failed.stderr
    assert "check the network" in failed.stderr
    assert "No matching distribution" in failed.stderr
    shutil.rmtree(next((checkout / ".venv").rglob("_internal")))  # as if cut off while writing pip
    with zipfile.ZipFile(tmp_path / "tinydep-1.0-py3-none-any.whl", "w") as wheel:
        for name, text in WHEEL.items():
            wheel.writestr(name, text)
    repaired, again = launch(), launch()
    assert "interrupted" in repaired.stderr
    assert len(repaired.stderr.splitlines()) == 2
    assert (repaired.returncode, repaired.stdout) == (7, "['solve', 'a b']\n")
    assert (again.returncode, again.stdout, again.stderr) == (7, "['solve', 'a b']\n", "")


@pytest.fixture
def launcher(tmp_path):
    """The globals of a copy of main.py."""
    (tmp_path / "pyproject.toml").write_text(PROJECT)
    return runpy.run_path(str(shutil.copy(ROOT / "main.py", tmp_path)))["launch"].__globals__


def test_a_missing_wheel_is_named_and_no_source_is_built(launcher, tmp_path, monkeypatch):
    (tmp_path / "tinydep-1.0-cp39-cp39-win32.whl").touch()
    (tmp_path / "tinydep-1.0.tar.gz").write_text("pip would fail if it unpacked this")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", tmp_path.as_uri())
    pytest.importorskip("pip")
    launcher.update(PYTHON=Path(sys.executable), PIP=(sys.executable, *launcher["PIP"][1:]))
    with pytest.raises(launcher["SetupError"], match="tinydep has no suitable wheel") as failure:
        launcher["install"](["tinydep>=1.0"], inside=False)
    assert "network" not in str(failure.value)
    assert not (tmp_path / ".venv").exists()  # so that another Python can make its own


@pytest.mark.parametrize(
    ("system", "machine", "minor", "cure"),
    [
        ("win-amd64", "AMD64", 15, "py -3.14 main.py"),
        ("linux-x86_64", "x86_64", 15, "python3.14 main.py"),
        ("macosx-10.15-universal2", "arm64", 15, "python3.14 main.py"),
        ("macosx-10.15-universal2", "x86_64", 14, "python3.13 main.py"),
        ("win-arm64", "ARM64", 13, "the x64 build of Python 3.14"),
        ("win32", "AMD64", 12, "64-bit Python"),
    ],
)
def test_a_python_that_works_is_named(launcher, system, machine, minor, cure):
    launcher["sys"] = SimpleNamespace(version_info=(3, minor, 0))
    launcher["sysconfig"] = SimpleNamespace(get_platform=lambda: system)
    launcher["platform"] = SimpleNamespace(machine=lambda: machine, mac_ver=lambda: ["14.1"])
    assert cure in launcher["no_wheel"]("cvxpy")


def test_on_windows_the_launcher_leaves_ctrl_c_to_the_program(launcher):
    def interrupted_program(_):
        signal.raise_signal(signal.SIGINT)
        return 130

    launcher.update(
        os=SimpleNamespace(name="nt"), subprocess=SimpleNamespace(call=interrupted_program)
    )
    before = signal.getsignal(signal.SIGINT)
    try:
        assert launcher["hand_over"]("python") == 130
    except KeyboardInterrupt:
        pytest.fail("subprocess.call would have killed the program before it had tidied up")
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_read_only_checkout_is_named(launcher, tmp_path, monkeypatch):
    def refuse(path, **_):
        raise PermissionError(errno.EACCES, "Permission denied", str(path))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "mkdir", refuse)  # root could write whatever the folder's mode
        with pytest.raises(launcher["SetupError"], match=f"{tmp_path.name} is read-only"):
            launcher["launch"](["solve"])
