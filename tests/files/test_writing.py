import csv
import errno
import io
from contextlib import ExitStack
from types import SimpleNamespace

import numpy as np
import pytest

from risgui import InputError
from risgui.charts.chart import Axis, Chart, Curve
from risgui.charts.looks import OTHER_LOOKS
from risgui.charts.printing import figure_bytes
from risgui.files import disk
from risgui.files.disk import FileInUse, check_outputs, write_files
from risgui.files.table import Table
from tests.open_files import open_in_excel


def test_a_full_disk_leaves_every_old_file_as_it_was(tmp_path):
    def fill_up(stream):
        stream.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    for name in "ab":
        (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match="b: no space left on device"):
        write_files({tmp_path / "a": b"new", tmp_path / "b": fill_up})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "b": "old"}


@pytest.mark.parametrize("opened", "acd")
def test_a_file_opened_at_the_last_moment_leaves_every_file_as_it_was(tmp_path, opened):
    for name in "acd":
        (tmp_path / name).write_text(name)
    contents = {tmp_path / name: b"new" for name in "abc"}
    with ExitStack() as excel, pytest.raises(FileInUse, match=f"{opened}: it is open in another"):
        contents[tmp_path / "d"] = lambda _: excel.enter_context(open_in_excel(tmp_path / opened))
        write_files(contents)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {n: n for n in "acd"}
    write_files(dict.fromkeys(contents, b"new"))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"] * 4


@pytest.mark.parametrize("name", ["run 12:30.csv", "why?/a.csv", "aux.csv"])
def test_a_name_that_windows_forbids_is_refused_before_the_work(tmp_path, monkeypatch, name):
    monkeypatch.setattr(disk, "sys", SimpleNamespace(platform="win32"))
    check_outputs([tmp_path / "auxiliary.con"])
    with pytest.raises(InputError, match="Windows allows none of"):
        check_outputs([tmp_path / name])


def test_names_that_are_one_file_on_a_mac_are_refused(tmp_path):
    with pytest.raises(InputError, match="needs the same name"):
        check_outputs([tmp_path / "caf\u00e9.csv", tmp_path / "CAFE\u0301.csv"])


@pytest.mark.parametrize(
    ("name", "message"), [("file/x", "is a file"), ("file/y/x", "cannot write"), (".", "folder")]
)
def test_impossible_places_are_named(tmp_path, name, message):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=message):
        write_files({tmp_path / name: b""})


def test_csv_keeps_full_precision_and_text_stays_text():
    row = [3.3e-11, np.float64(1 / 3), -1.5, np.int64(7), None, np.nan, "=1+1", " @x", 'a,"b"\nπ']
    data = Table(list("abcdefghi"), [row]).csv().decode()
    assert list(csv.reader(io.StringIO(data)))[1] == [
        "3.3e-11", repr(1 / 3), "-1.5", "7", "", "", "'=1+1", "' @x", 'a,"b"\nπ',
    ]  # fmt: skip


def test_figures_are_one_column_wide_and_read_no_tex():
    text, line = r"$\broken{ <b>", np.arange(3.0)
    chart = Chart(
        Axis("x"), Axis("y"), [Curve(text + "$", "", OTHER_LOOKS[0], line, line, line / 9)]
    )
    png, pdf, svg = (figure_bytes([chart], f".{kind}") for kind in ("png", "pdf", "svg"))
    assert int.from_bytes(png[16:20]) == 3.5 * 600
    assert b"/MediaBox [ 0 0 252 " in pdf
    assert b"Type3" not in pdf
    assert b'width="252pt"' in svg
    assert b"<b>" not in svg
