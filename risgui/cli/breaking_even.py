"""The command that finds how good a rival would have to be to match the network."""

import json
import sys
from argparse import Namespace
from contextlib import redirect_stdout
from statistics import fmean

from risgui.cli.console import ensure_compiled, notify, read_inputs, say
from risgui.cli.solving import chosen_method
from risgui.model.channel.channels import Channels
from risgui.model.channel.sources import finish
from risgui.model.errors import InputError
from risgui.model.metrics import METRICS, Metric, carried_rate
from risgui.model.network import Network
from risgui.solvers import full_duplex
from risgui.solvers.baselines import BASELINES, outcome_of
from risgui.solvers.methods.own import GivenPhases
from risgui.solvers.registry import Method
from risgui.solvers.results.break_even import QUESTIONS, RIVALS, USUAL_TRIALS, BreakEvenSearch
from risgui.solvers.revision import REVISION
from risgui.solvers.running.run import MethodRun
from risgui.sources import source_for
from risgui.studies.comparison import DEFAULT_DRAWS
from risgui.studies.engine.runner import duration
from risgui.studies.schemes import scheme_notices

_MOST_DRAWS = 100_000
"""The draws are solved on one core, so more would take days."""
_WARN_ABOVE_SECONDS = 10


def break_even(arguments: Namespace) -> None:
    """Find how much IRI the relays must cancel to match this network without surfaces, and how much
    self-interference a full-duplex relay may have and still match it."""
    scenario, channels = read_inputs(arguments)
    first = Network(scenario, source_for(scenario, channels), arguments.draw or 0)
    scenario, source = first.scenario, first.source
    metric = METRICS[arguments.metric] if arguments.metric else carried_rate(first)
    if reason := metric.why_missing(first):
        raise InputError(f"{metric.name} {reason}")
    spec, notices = chosen_method(arguments, first)
    method = MethodRun(first, spec).method
    draws = _draws(arguments, channels, method)
    ensure_compiled([*method.kernels, *full_duplex.KERNELS])
    seconds = len(draws) * (method.seconds(scenario) + USUAL_TRIALS * full_duplex.seconds(scenario))
    if seconds > _WARN_ABOVE_SECONDS:
        say(f"This takes up to about {duration(seconds)}.")

    notices += [*first.notices(), *scheme_notices([method.name], first)]
    target = fmean(_value(Network(scenario, source, i), method, metric, notices) for i in draws)
    answers = {}
    for rival in RIVALS:
        if reason := BASELINES[rival.scheme].why_missing(first):
            notices.append(f"There is no answer for {rival.scheme}, which {reason}.")
        else:
            search = BreakEvenSearch(rival, scenario, source, draws, metric)
            answers[rival] = finish(search.matching(target))
    notify(notices := list(dict.fromkeys(notices)))

    if arguments.json:
        found = {"method": method.name, "metric": metric.name, "draws": len(draws), "value": target}
        each = {r.key: answers[r].as_dict() if r in answers else None for r in RIVALS}
        print(
            json.dumps(found | each | {"notices": notices, "revision": REVISION}, allow_nan=False)
        )
        return
    where = f"in draw {draws[0]}" if len(draws) == 1 else f"as a mean over {len(draws)} draws"
    print(f"{metric.title(scenario)} with {method.name}, {where}: {target:.4g} {metric.unit}")
    for rival, answer in answers.items():
        print(f"\n{QUESTIONS[rival]}\n{answer.sentence}")


def _draws(arguments: Namespace, channels: Channels | None, method: Method) -> range:
    """The draws to average over: the one of --draw, or else the first ones."""
    if arguments.draw is not None:
        if arguments.draws is not None:
            raise InputError("--draw takes the place of --draws; give one of them")
        return range(arguments.draw, arguments.draw + 1)
    most = channels.draws if channels else _MOST_DRAWS
    usual = min(DEFAULT_DRAWS, most)
    if isinstance(method.solver, GivenPhases):
        usual = most = min(method.solver.draws, most)
    count = usual if arguments.draws is None else arguments.draws
    if not 1 <= count <= most:
        raise InputError(f"--draws must be from 1 to {most} here; got {count}")
    return range(count)


def _value(network: Network, method: Method, metric: Metric, notices: list[str]) -> float:
    """The method's metric on one network. Notices about its phases are added to `notices`."""
    with redirect_stdout(sys.stderr):  # keep what a user's method prints out of the results
        run = MethodRun(network, method).complete()
    notices += run.notices_on_own_method
    return metric.of(outcome_of(method.name, network, run.rates())) or 0.0
