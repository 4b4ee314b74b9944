"""What all commands share: reading their inputs, and printing messages and tables."""

import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from risgui.files.channels.channel_file import read_channels
from risgui.files.disk import Content, write_outputs
from risgui.files.inputs import record_inputs
from risgui.files.method_data import method_files
from risgui.files.scenario_file import load_scenario
from risgui.files.scene_copy import check_scene_exists, copy_folder_of, scene_files
from risgui.model.channel.channels import Channels
from risgui.model.channel.sources import finish, why_unused
from risgui.model.errors import InputError, quote
from risgui.model.settings.scenario import TABLES, Scenario, canonical_key
from risgui.solvers.kernels import cache, compiler
from risgui.sources import source_for


def say(text: str) -> None:
    """Print one line on stderr."""
    print("".join(c if c.isprintable() else " " for c in text), file=sys.stderr, flush=True)


def notify(notices: Iterable[str]) -> None:
    """Print notices on stderr."""
    for notice in notices:
        say(f"notice: {notice}")


def assignments(
    texts: Sequence[str], option: str, form: str = "KEY=VALUE, such as snr_db=60"
) -> list[tuple[str, str]]:
    """The keys and values of a repeated KEY=VALUE option."""
    for text in texts:
        if "=" not in text:
            raise InputError(f"{option} needs {form}; got {quote(text)}")
    pairs = (text.split("=", 1) for text in texts)
    return [(key.strip(), value.strip().strip("\"'")) for key, value in pairs]


def read_inputs(
    arguments: Namespace, prepare_site: bool = True
) -> tuple[Scenario, Channels | None]:
    """The scenario with each --set applied in turn, and the channels of any channel file.

    With `prepare_site`, a site's scene is checked, a missing ray tracer is offered for
    installation, and nodes without a position are placed.
    """
    if getattr(arguments, "phase_unit", None) and not arguments.phases:
        raise InputError("--phase-unit needs --phases FILE")
    scenario = load_scenario(arguments.scenario or "paper")
    changes = assignments(arguments.set, "--set")
    scenario = scenario.replace(changes)
    channels = _channels(arguments) if "channels" in arguments else None
    for key in (canonical_key(key) for key, _ in changes if key.lower() not in (*TABLES, "method")):
        if reason := why_unused(key, scenario, source_for(scenario, channels)):
            notify([f"{key} has no effect, since {reason}."])
    record_inputs([*scene_files(scenario), *_method_files(arguments)])
    if scenario.site and channels is None and prepare_site:
        check_scene_exists(scenario, "correct site.scene, as with --set site.scene=FILE.xml")
        _offer_tracer()
        scenario = source_for(scenario).fit(scenario)  # places the nodes that have no position
    return scenario, channels


def _method_files(arguments: Namespace) -> list[Path]:
    """The source files of the user's methods that --method, --methods or --schemes name."""
    texts = [getattr(arguments, option, None) or "" for option in ("method", "methods", "schemes")]
    names = [name.strip() for text in texts for name in (text, *text.split(","))]
    files = (re.fullmatch(r"(?i)(.+\.py)(:.*)?", name) for name in names)
    paths = {Path(os.path.expanduser(found[1])) for found in files if found}  # noqa: PTH111 (never raises)
    return [file for path in paths for file in method_files(path)]


def _offer_tracer() -> None:
    """Offer to install the ray tracer if it is missing, but only in an interactive terminal."""
    from risgui.sites import extra

    if extra.is_installed() or not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return
    if question := extra.install_question():
        print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().strip().lower() in ("y", "yes"):
            say("Installing; this takes a minute or two.")
            finish(extra.installing())


def _channels(arguments: Namespace) -> Channels | None:
    links = dict(assignments(arguments.link, "--link", "LINK=VARIABLE, such as h_si1=G"))
    files = (re.match(r"(?i)(.*\.(mat|np[yz]|h5|hdf5))(:|$)", name) for name in links.values())
    path = arguments.channels or next((found[1] for found in files if found), None)
    axes = {"draws_axis": arguments.draws_axis, "paths_axis": arguments.paths_axis}
    if path is None and (links or any(axes.values())):
        raise InputError("--paths-axis, --link and --draws-axis need --channels FILE")
    return None if path is None else read_channels(path, links, **axes)


def write_and_say(files: Mapping[Path, Content]) -> None:
    """Write files, and name them on stderr."""
    write_outputs(files)
    names = dict.fromkeys(str(copy_folder_of(path) or path) for path in files)
    say(f"Wrote {', '.join(names)}")


def ensure_compiled(kernels: Sequence[str]) -> None:
    """Compile those of the kernels that are not in the cache, and say so."""
    if not all(map(cache.is_warm, kernels)):
        say("Compiling the solvers. This happens once and takes up to a minute.")
        compiler.fill(kernels)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns on stdout."""
    cells = [list(header)] + [[_text(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)))


def _text(value: object) -> str:
    if value is None or value != value:  # NaN
        return "-"
    if isinstance(value, float):
        return "0" if abs(value) < 1e-100 else f"{value:.5g}"  # a blocked link's bound is 1e-150
    return str(value)
