"""The command that reproduces a result or a study.

None of these commands can replace a file. Those that have to write one get --no-overwrite.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation
from pathlib import Path

from risgui.files.channels.channel_file import array_file
from risgui.files.disk import Content
from risgui.gui.commands.inputs import (
    channel_words,
    file_function,
    method_word,
    scenario_words,
    value_text,
)
from risgui.gui.state.request import Request
from risgui.model.errors import InputError
from risgui.model.metrics import BAND_RATE, RATE
from risgui.solvers.registry import Method
from risgui.solvers.results.result import Result
from risgui.solvers.results.surfaces import Surfaces
from risgui.studies import placement, site_map
from risgui.studies.comparison import Comparison
from risgui.studies.schemes import SchemeMetrics
from risgui.studies.sweeps import Sweep
from risgui.studies.values import read_values

_UNFINISHED = "The study on screen is unfinished. The command runs it to its end."
_NO_SWITCH_FOR_OFF = (
    "A command cannot switch the surfaces off. It prints the rate on screen as surfaces-off, "
    "among the baselines; its other numbers are for random phases."
)


@dataclass(frozen=True)
class Command:
    """The arguments of one command, without the program's name."""

    words: Sequence[str]
    notes: Sequence[str] = ()
    """Sentences for the user, such as on what the command cannot reproduce."""
    files: Mapping[Path, Content] = field(default_factory=dict)
    """The files that have to be written before the command can run."""

    def with_notes(self, *notes: str) -> "Command":
        return replace(self, notes=(*notes, *self.notes))

    def for_progress(self, fraction: float) -> "Command":
        """The command, with a note if the study on screen is unfinished (`fraction` below 1)."""
        return self if fraction == 1 else self.with_notes(_UNFINISHED)


def solve_command(request: Request, scenario_file: Path | None = None) -> Command:
    """The command for a request whose surfaces are optimised, random or off."""
    assert request.surfaces is not Surfaces.HELD
    method = request.optimiser
    words = ["solve", *scenario_words(request.scenario, scenario_file, request.channels)]
    words += ["--method", method_word(method) if method else "random", *_draw_words(request)]
    if request.surfaces is Surfaces.OFF:
        return Command(words, [_NO_SWITCH_FOR_OFF])
    return Command(words, _notes_on_edits([method] if method else []))


def held_command(
    request: Request, result: Result, folder: Path, scenario_file: Path | None = None
) -> Command:
    """The command that scores the phases of a held result, with their file in `folder`.

    The file's name is a hash of the phases, so a later command never replaces an earlier one's
    file.
    """
    phases = {f"phases_slot{slot.index + 1}": slot.phases for slot in result.slots}
    digest = hashlib.sha256(b"".join(each.tobytes() for each in phases.values())).hexdigest()
    path = folder.absolute() / f"held-{digest[:16]}.npz"
    share = result.scenario.source_power_share  # a split that was "best" may be held too
    scenario = request.scenario.replace({"source_power_share": share})
    words = [
        "solve",
        *scenario_words(scenario, scenario_file, request.channels),
        "--phases",
        str(path),
    ]
    words += ["--phase-unit", "rad", *_draw_words(request)]
    note = f"The phases do not fit in a command, so they are saved in {path}. Keep that file."
    return Command(words, [note], {path: array_file(phases, ".npz")})


def as_break_even(solve: Command, metric: str | None) -> Command:
    """The break-even command for the network, the method and the draw of a solve command."""
    words = ["break-even", *solve.words[1:]]
    words += [] if "--draw" in words else ["--draw", "0"]
    return replace(solve, words=[*words, "--metric", metric] if metric else words)


def sweep_command(
    sweep: Sweep,
    scenario_file: Path | None = None,
    metric: str | None = None,
    cdf: bool = False,
    outage_targets: Sequence[float] = (),
) -> Command:
    """The command for a sweep. `metric` is that of its distribution or its outage."""
    study = sweep.study
    words = ["sweep", *scenario_words(study.scenario, scenario_file, study.channels)]
    for key, values in sweep.over.items():
        words += ["--over", f"{key}={_values_text(key, values)}"]
    words += ["--schemes", _scheme_list(sweep.measure, sweep.schemes), "--draws", str(study.draws)]
    words += channel_words(study.channels)
    if sweep.follow:
        words.append("--follow")
    if cdf:
        words.append("--cdf")
    for target in outage_targets:
        words += ["--outage", repr(target).removesuffix(".0")]
    if metric and metric != sweep.usual_metric and (cdf or outage_targets):
        words += ["--metric", metric]
    return Command([*words, *_output_words("sweep.csv")], _notes_on_edits(sweep.measure.own))


def compare_command(comparison: Comparison, scenario_file: Path | None = None) -> Command:
    """The command for a comparison. It prints its table, and writes no file."""
    study, methods = comparison.study, comparison.methods
    names = _scheme_list(comparison.measure, comparison.named)
    words = [
        "compare",
        *scenario_words(study.scenario, scenario_file, study.channels),
        "--methods",
        names,
    ]
    words += ["--draws", str(study.draws), *channel_words(study.channels)]
    return Command(words, _notes_on_edits(methods))


def map_command(plan: placement.Placement, scenario_file: Path | None = None) -> Command:
    """The command for a placement map, with the layout as it was when the map was started."""
    scenario = plan.study.scenario
    words = ["map", *scenario_words(scenario, scenario_file), "--move", ",".join(plan.move)]
    words += ["--method", method_word(plan.method)]
    defaults, usual_metric = (site_map, BAND_RATE) if scenario.site else (placement, RATE)
    for option, value, default in (
        ("--draws", plan.study.draws, defaults.DEFAULT_DRAWS),
        ("--resolution", plan.resolution, defaults.DEFAULT_RESOLUTION),
        ("--metric", plan.metric.name, usual_metric.name),
    ):
        if value != default:
            words += [option, str(value)]
    return Command([*words, *_output_words("map.csv")], _notes_on_edits([plan.method]))


def figure_command(name: str, draws: int) -> Command:
    """The command for one of the paper's figures."""
    return Command(["figure", name, "--draws", str(draws), *_output_words("figures")])


def _draw_words(request: Request) -> list[str]:
    words = channel_words(request.channels)
    return [*words, "--draw", str(request.draw)] if request.draw else words


def _output_words(name: str) -> list[str]:
    return ["--out", name, "--no-overwrite"]


def _values_text(key: str, values: Sequence[object]) -> str:
    """The values as a list, or as first:last:step if that is shorter and gives exactly them."""
    texts = [value_text(key, value) for value in values]
    listed = ",".join(texts)
    with suppress(InputError, InvalidOperation, IndexError):  # words, or a single value
        step = (Decimal(texts[1]) - Decimal(texts[0])).normalize()
        ranged = f"{texts[0]}:{texts[-1]}:{step:f}"
        if len(ranged) < len(listed) and read_values(key, ranged) == tuple(values):
            return ranged
    return listed


def _scheme_list(measure: SchemeMetrics, names: Sequence[str]) -> str:
    own = {method.name: method_word(method) for method in measure.own}
    for word in own.values():
        if "," in word:
            raise InputError(
                f"a command cannot list {word}, since commas separate its methods; "
                "move the file to a path without a comma"
            )
    return ",".join(own.get(name, name) for name in names)


def _notes_on_edits(methods: Iterable[Method]) -> list[str]:
    """A note for each of the user's methods whose file has been edited since it ran."""
    return [
        f"{code.path.name} has changed since these numbers were computed. "
        "The command runs it as it is now."
        for code in filter(None, map(file_function, methods))
        if code.again() != code
    ]
