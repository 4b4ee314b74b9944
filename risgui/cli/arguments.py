"""The commands and their options."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from risgui import __version__
from risgui.cli import breaking_even, comparing, solving, studying, window
from risgui.files.phase_file import PHASE_UNITS
from risgui.files.presets import presets
from risgui.model.channel.shapes import DRAWS_AXES
from risgui.model.errors import InputError
from risgui.model.metrics import METRICS
from risgui.solvers.baselines import baselines_on_request
from risgui.solvers.registry import DEFAULT_METHOD, METHODS
from risgui.studies import comparison, placement, site_map
from risgui.studies.paper import FIGURES
from risgui.studies.schemes import scheme_labels
from risgui.studies.sweeps import DEFAULT_DRAWS


class _Parser(argparse.ArgumentParser):
    """The parser of one command. It adds the shared options, and raises one-line errors."""

    def __init__(
        self,
        name: str,
        command: Callable[[argparse.Namespace], int | None],
        epilog: str | None = None,
    ) -> None:
        super().__init__(
            prog=f"risgui {name}".strip(),
            description=command.__doc__,
            epilog=epilog,
            allow_abbrev=False,
        )
        self.set_defaults(command=command)
        if name != "figure":
            text = f"a scenario file, or a preset: {', '.join(presets())} (default: paper)"
            self.add_argument("scenario", nargs="?", metavar="SCENARIO", help=text)
        text = "change a setting: elements=64, pso.mu=pi/4, positions.R1=40,10; repeatable"
        self.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help=text)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")

    def add_path(self, option: str, metavar: str, text: str, required: bool = False) -> None:
        self.add_argument(option, type=Path, metavar=metavar, required=required, help=text)

    def add_count(self, option: str, metavar: str, text: str, default: int | None = None) -> None:
        text += "" if default is None else f" (default: {default})"
        self.add_argument(option, type=int, metavar=metavar, default=default, help=text)

    def add_method(self, default: str = DEFAULT_METHOD) -> None:
        text = (
            f"{', '.join(METHODS)} or FILE.py:FUNCTION (default: the scenario's, or else {default})"
        )
        self.add_argument("--method", metavar="NAME", help=text)

    def add_channels(self) -> None:
        self.add_path(
            "--channels",
            "FILE",
            "your own channels: an .npz or .mat file, or a folder",
        )
        text = (
            "the variable that holds a link, as in h_si1=G, h_si1=results.G or h_si1=other.mat:G; "
            "h_si1=0 says that the link is absent; repeatable"
        )
        self.add_argument("--link", action="append", default=[], metavar="LINK=VARIABLE", help=text)
        text = "which axis counts the draws, if the arrays' shapes do not show it"
        self.add_argument("--draws-axis", choices=DRAWS_AXES, help=text)
        text = "the axis of the multipath components: first, last, its number from 1, or none"
        self.add_argument("--paths-axis", metavar="AXIS", help=text)

    def add_phases(self) -> None:
        self.add_path(
            "--phases", "FILE", "evaluate phases_slot1 and phases_slot2 from this .mat or .npz file"
        )
        text = "the unit of real values in --phases; a step is an index on the phase grid"
        self.add_argument("--phase-unit", choices=PHASE_UNITS, help=f"{text} (default: rad)")

    def add_no_title_flag(self) -> None:
        text = "leave the title out of figures, for a paper that has a caption"
        self.add_argument("--no-title", action="store_true", help=text)

    def add_no_overwrite_flag(self) -> None:
        text = "never replace a file: if an output's name is taken, add a number to it"
        self.add_argument("--no-overwrite", action="store_true", help=text)

    def add_workers(self) -> None:
        self.add_count("--jobs", "N", "worker processes (default: all cores)")
        self.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
        self.add_path(
            "--checkpoint", "FILE", "the file that stores finished work (default: beside --out)"
        )


def _window() -> _Parser:
    epilog = f"Commands without a window: {', '.join(_COMMANDS)}. Each has its own --help."
    parser = _Parser("", window.explore, epilog)
    parser.add_channels()
    parser.add_method()
    parser.add_path("--screenshot", "FILE.png", "save the window with its first result, and exit")
    parser.add_argument("--version", action="version", version=f"risgui {__version__}")
    return parser


def _solve() -> _Parser:
    parser = _Parser("solve", solving.solve)
    parser.add_method()
    parser.add_channels()
    parser.add_phases()
    parser.add_count("--draw", "I", "which fading draw, counted from 0", 0)
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_path("--out", "DIR", "write CSV files, a .mat file and the scenario here")
    return parser


def _channels() -> _Parser:
    parser = _Parser("channels", solving.channels)
    parser.add_count("--draws", "K", "how many fading draws", 1)
    parser.add_path("--out", "FILE", "the .npz or .mat file to write", required=True)
    return parser


def _sweep() -> _Parser:
    parser = _Parser("sweep", studying.sweep)
    text = "a setting and its values: snr_db=30:70:5 or elements=16,32,64; give one or two"
    parser.add_argument("--over", action="append", required=True, metavar="KEY=VALUES", help=text)
    text = f"any of {', '.join(scheme_labels())}, FILE.py:FUNCTION (default: pso)"
    parser.add_argument("--schemes", default="pso", metavar="A,B", help=text)
    parser.add_count(
        "--draws", "K", f"fading draws (default: {DEFAULT_DRAWS}, or all of --channels)"
    )
    parser.add_path(
        "--out",
        "FILE",
        "the table of means: .csv, or .mat, which also has each draw's value",
        required=True,
    )
    parser.add_channels()
    parser.add_path("--plot", "FILE", "a .png, .pdf or .svg figure")
    text = "what to plot (default: the first of band_rate, rate, slot1_rate that every scheme has)"
    parser.add_argument("--metric", choices=METRICS, help=text)
    parser.add_argument("--cdf", action="store_true", help="also write the rate's distribution")
    text = "also write the outage probability for these target rates, such as 1,2,4; repeatable"
    parser.add_argument("--outage", action="append", default=[], metavar="RATE", help=text)
    text = "if a relay's x or y is swept, move its surface with it"
    parser.add_argument("--follow", action="store_true", help=text)
    parser.add_no_title_flag()
    parser.add_no_overwrite_flag()
    parser.add_workers()
    return parser


def _compare() -> _Parser:
    parser = _Parser("compare", comparing.compare)
    usual = ",".join(comparison.DEFAULT_METHODS)
    names = ", ".join([*METHODS, *(each.name for each in baselines_on_request())])
    text = f"any of {names}, FILE.py:FUNCTION (default: {usual})"
    parser.add_argument("--methods", default=usual, metavar="A,B", help=text)
    parser.add_phases()
    parser.add_channels()
    text = f"fading draws (default: {comparison.DEFAULT_DRAWS}, or all draws of --phases)"
    parser.add_count("--draws", "K", text)
    parser.add_argument("--json", action="store_true", help="print the table as JSON")
    parser.add_path("--out", "FILE", "the table: .csv, .mat, or .tex for LaTeX")
    parser.add_path("--plot", "FILE", "rate against time, as a .png, .pdf or .svg figure")
    parser.add_workers()
    return parser


def _break_even() -> _Parser:
    parser = _Parser("break-even", breaking_even.break_even)
    parser.add_method()
    parser.add_phases()
    parser.add_channels()
    text = (
        f"fading draws to average (default: {comparison.DEFAULT_DRAWS}, or all draws of the files)"
    )
    parser.add_count("--draws", "K", text)
    parser.add_count("--draw", "I", "use only this fading draw, counted from 0")
    text = "the metric to match (default: band_rate if the delays are known, or else rate)"
    parser.add_argument("--metric", choices=METRICS, help=text)
    parser.add_argument("--json", action="store_true", help="print the answers as JSON")
    return parser


def _map() -> _Parser:
    parser = _Parser("map", studying.placement_map)
    text = "the node whose position is varied, and then any nodes that move with it"
    parser.add_argument("--move", required=True, metavar="R1[,I1]", help=text)
    parser.add_path("--out", "FILE", "the rate at each place: .csv or .mat", required=True)
    parser.add_path("--plot", "FILE", "a .png, .pdf or .svg figure")
    parser.add_method(placement.DEFAULT_METHOD)
    usual = f"(default: {placement.DEFAULT_DRAWS}, or {site_map.DEFAULT_DRAWS} on a site)"
    parser.add_count("--draws", "K", f"fading draws at each place {usual}")
    usual = f"(default: {placement.DEFAULT_RESOLUTION}, or {site_map.DEFAULT_RESOLUTION} on a site)"
    parser.add_count("--resolution", "N", f"grid points along the map's longer side {usual}")
    text = "what to map (default: band_rate on a site; otherwise rate, at the carrier frequency)"
    parser.add_argument("--metric", choices=METRICS, help=text)
    parser.add_no_title_flag()
    parser.add_no_overwrite_flag()
    parser.add_workers()
    return parser


def _figure() -> _Parser:
    parser = _Parser("figure", studying.figure)
    parser.add_argument("name", choices=FIGURES, help="which figure")
    parser.add_path("--out", "DIR", "write PNG, PDF, SVG, CSV and the scenario here", required=True)
    parser.add_count("--draws", "K", "fading draws", DEFAULT_DRAWS)
    parser.add_no_overwrite_flag()
    parser.add_workers()
    return parser


_COMMANDS = {
    "solve": _solve,
    "channels": _channels,
    "sweep": _sweep,
    "compare": _compare,
    "break-even": _break_even,
    "map": _map,
    "figure": _figure,
}


def parse(argv: list[str]) -> argparse.Namespace:
    """The options of the command that `argv` names, or of the window if it names none."""
    at = 0
    while at < len(argv) and argv[at].partition("=")[0] == "--set":  # it may precede the command
        at += 1 if "=" in argv[at] else 2
    if at < len(argv) and argv[at] in _COMMANDS:
        return _COMMANDS[argv[at]]().parse_args(argv[:at] + argv[at + 1 :])
    return _window().parse_args(argv)
