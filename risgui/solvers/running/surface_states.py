"""Scoring surfaces that are held, random or off, in the same way as `solve --phases`."""

from dataclasses import dataclass, replace

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray
from risgui.model.baselines import best_share_without_surfaces
from risgui.model.channel.sources import ChannelSource, ImportedSource
from risgui.model.hardware import Hardware
from risgui.model.network import Network
from risgui.model.settings.scenario import Scenario
from risgui.solvers.methods.own import GivenPhases
from risgui.solvers.registry import Method, given_method
from risgui.solvers.results.result import Result
from risgui.solvers.results.surfaces import HeldPhases, Surfaces
from risgui.solvers.running.run import MethodRun


def run_for(
    network: Network, method: str | Method | None, surfaces: Surfaces, held: HeldPhases | None
) -> MethodRun:
    """The run for one state of the surfaces. `method` is used only if they are optimised."""
    if surfaces is Surfaces.HELD:
        assert held is not None
        return _HeldRun(network, held)
    if surfaces is Surfaces.RANDOM:
        return _RandomRun(network, "random")
    return _OffRun(network) if surfaces is Surfaces.OFF else MethodRun(network, method)


def describe_channels(scenario: Scenario, source: ChannelSource) -> str:
    """Where channels come from, as words that can follow "channels from"."""
    if isinstance(source, ImportedSource):
        return f"the file {source.channels.name}"
    if scenario.site:
        return f"the site {scenario.site.scene}"
    line_of_sight = scenario.radio.line_of_sight if scenario.radio else "random"
    return f"the model with {line_of_sight} line-of-sight phases"


class _RandomRun(MethodRun):
    def result(self, proved: bool = True) -> Result:
        return replace(super().result(proved), surfaces=Surfaces.RANDOM, label="Random phases")


class _HeldRun(MethodRun):
    """The held phases are fitted to the network. They themselves never change."""

    def __init__(self, network: Network, held: HeldPhases) -> None:
        resized = held.for_size(network.truth.slots, network.scenario.elements)
        phases = [network.hardware.snap(each) for each in resized]
        self._held = held
        self._changes = _notices_on_changes(held, network, not np.allclose(phases, resized))
        if network.fixed_share is None and held.best_share is not None:
            network = _with_share(network, held.best_share)
        if held.is_hand_turned:
            method = _given("hand-turned", "Hand-turned phases", phases)
        else:
            method = _given("held", "Held phases", phases)
        super().__init__(network, method)

    def result(self, proved: bool = True) -> Result:
        result = super().result(proved)
        notices = (*self._changes, *result.notices)
        return replace(result, surfaces=Surfaces.HELD, held=self._held, notices=notices)


@dataclass(frozen=True)
class _SwitchedOff(Hardware):
    """Elements that reflect nothing, whatever their phase."""

    def reflection(self, phases: FloatArray) -> ComplexArray:
        return np.zeros(phases.shape, np.complex128)

    def amplitudes(self, phases: FloatArray) -> FloatArray:
        return np.zeros(phases.shape)


class _OffRun(MethodRun):
    """The baseline surfaces-off as a whole result. Its bounds are for surfaces that are on."""

    def __init__(self, network: Network) -> None:
        if network.fixed_share is None:
            network = _with_share(network, best_share_without_surfaces(network, network.truth))
        phases = [np.zeros(2 * network.scenario.elements)] * network.truth.slots
        super().__init__(network, _given("surfaces-off", "Surfaces off", phases))

    def result(self, proved: bool = True) -> Result:
        result, slots = super().result(proved), []
        hardware = self.network.hardware
        switched_off = _SwitchedOff(hardware.phase_bits, hardware.min_amplitude)
        for slot in result.slots:
            paths = replace(slot.paths, hardware=switched_off)
            history = replace(slot.history, rates=paths.rate(slot.phases[None]).copy)
            slots.append(replace(slot, paths=paths, known=paths, history=history))
        return replace(result, surfaces=Surfaces.OFF, slots=tuple(slots))


def _given(name: str, label: str, phases: list[FloatArray]) -> Method:
    given = GivenPhases(label, tuple(each[None] for each in phases))
    return replace(given_method(given), name=name)


def _with_share(network: Network, share: float) -> Network:
    scenario = network.scenario.replace({"source_power_share": share})
    return Network(scenario, network.source, network.draw)


def _notices_on_changes(held: HeldPhases, network: Network, is_rounded: bool) -> list[str]:
    """What became of the held phases, where the network no longer fits them."""
    notices, elements = [], network.scenario.elements
    if describe_channels(network.scenario, network.source) != held.channels_from:
        notices.append(
            f"The held phases belong to other channels, from {held.channels_from}. "
            "Choose Optimised to find phases for these."
        )
    if elements > held.elements:
        notices.append(
            f"The phases were held at M = {held.elements}. The added elements have the phase 0."
        )
    elif elements < held.elements:
        notices.append(
            f"The phases were held at M = {held.elements}. Each surface uses its first {elements}."
        )
    if network.truth.slots > len(held.slots):
        notices.append("No phases were held for slot 2, so they are all 0.")
    if is_rounded:
        bits = network.hardware.phase_bits
        notices.append(f"The held phases are rounded to the {bits}-bit grid.")
    if network.fixed_share is None and held.best_share is None:
        notices.append("The power split is the best one for the held phases.")
    elif network.fixed_share is None:
        notices.append(f"The power split is held too: the source has {held.best_share:.1%}.")
    return notices
