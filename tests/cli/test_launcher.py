"""main.py in a scratch checkout, whose one requirement is a wheel made here."""

import errno
import os
import runpy
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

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


def test_a_read_only_checkout_is_named(tmp_path, monkeypatch):
    def refuse(path, **_):
        raise PermissionError(errno.EACCES, "Permission denied", str(path))

    (tmp_path / "pyproject.toml").write_text(PROJECT)
    launcher = runpy.run_path(str(shutil.copy(ROOT / "main.py", tmp_path)))
    with monkeypatch.context() as patch:
        patch.setattr(Path, "mkdir", refuse)  # root could write whatever the folder's mode
        with pytest.raises(launcher["SetupError"], match=f"{tmp_path.name} is read-only"):
            launcher["launch"](["solve"])
