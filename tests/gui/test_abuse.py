"""Random actions, all in mid-run. RISGUI_ACTIONS=10000 makes it a long soak."""

import gc
import os
import random
import threading

import numpy as np
import psutil
from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from risgui import (
    Channels,
    Result,
    Scenario,
    generate_channels,
    save_scenario,
    solve,
    write_channels,
)
from risgui.files.presets import presets
from risgui.gui.explore.map_bar import MOVES
from risgui.gui.plots.view import ChartView
from risgui.gui.state.request import Request
from risgui.gui.widgets.fields import NumberField, ValueEdit
from risgui.model.settings.nodes import NODES
from risgui.sites import extra
from risgui.solvers.registry import METHODS
from tests.gui.driving import (
    LEFT,
    choose,
    drag,
    drag_node,
    messages,
    plain_fields,
    pump,
    settle,
    slide,
    type_into,
    until,
    wheel,
)
from tests.gui.test_surfaces import shift_wheel

ACTIONS = int(os.environ.get("RISGUI_ACTIONS", "150"))
CLOSINGS = 50 if ACTIONS > 1000 else 4
VISITS_SITES = ACTIONS > 300 and extra.is_installed()
"""Sites are slow, so only a long run does."""
PRESETS = [name for name, each in presets().items() if VISITS_SITES or not each.scenario.site]
TEXTS = (
    "2,5",
    "0.3",
    "1",
    "7",
    "64",
    "-20",
    "π/4",
    "inf",
    "-inf",
    "1e5",
    "best",
    "",
    "<b>",
    "=1+1",
)


def actions(window, answers, folder, rng):
    explore, document, form = window.explore, window.document, window.sweep.form
    fields = explore.controls.fields if VISITS_SITES else plain_fields(window)
    sliders = [field.slider for field in fields.values() if isinstance(field, NumberField)]
    left_out = [field for key, field in explore.controls.fields.items() if key not in fields]
    boxes = [
        box
        for box in window.findChildren(ValueEdit)
        if not any(field.isAncestorOf(box) for field in left_out)
    ]
    keys = (Qt.Key.Key_Space, Qt.Key.Key_Left, Qt.Key.Key_Up, Qt.Key.Key_Minus, Qt.Key.Key_Plus)

    plots = window.findChildren(ChartView)

    def with_path(name, action):
        answers.path = folder / name
        action()

    cells = explore.phase_maps.cells

    def on_phase_maps():
        return QPoint(rng.randrange(cells.width()), rng.randrange(cells.height()))

    def edit_sweep():
        form.keys[rng.randrange(2)].setCurrentIndex(rng.randrange(form.keys[0].count()))
        form.keys[1].setCurrentIndex(rng.choice([0, form.keys[1].currentIndex()]))
        rng.choice(list(form.schemes.values())).click()

    return {
        lambda: drag_node(
            window, rng.choice(list(NODES)), (rng.randint(-90, 90), rng.randint(-60, 60))
        ): 16,
        lambda: slide(rng.choice(sliders[:6] * 3 + sliders), rng.random()): 12,
        lambda: type_into(rng.choice(boxes), rng.choice(TEXTS)): 10,
        lambda: choose(window.toolbar.methods, rng.choice(list(METHODS))): 8,
        lambda: choose(window.toolbar.presets, rng.choice(PRESETS)): 7,
        lambda: QTest.keyClick(explore.canvas.plot, rng.choice(keys)): 5,
        lambda: rng.choice(
            [document.undo, document.undo, document.redo, document.new_fading]
        )(): 10,
        lambda: rng.choice(
            [window.toolbar.toggle, window.stop, explore.pin, explore.replay.toggle]
        )(): 8,
        lambda: rng.choice(
            [explore.controls.radio, explore.controls.mirror, *explore.slots.buttons()]
        ).click(): 4,
        lambda: window.toolbar.tabs.setCurrentIndex(rng.choice([0, 0, 0, 1, 2])): 3,
        lambda: window.file_actions.open(rng.choice(sorted((folder / "in").iterdir()))): 4,
        lambda: with_path("saved.toml", window.file_actions.save_as): 1,
        lambda: with_path("n.csv", lambda: window.exporter.numbers(rng.choice(explore.panels))): 1,
        lambda: with_path(
            "p.png", lambda: window.exporter.picture(rng.choice(explore.panels))
        ): 0.6,
        lambda: with_path("all", window.exporter.everything): 0.2,
        lambda: with_path(
            "f.svg", rng.choice([window.sweep, window.map_bar]).export_wanted.emit
        ): 0.5,
        lambda: wheel(rng.choice(plots), rng.choice([-40, -3, 3, 40])): 3,
        lambda: drag(rng.choice(plots).viewport(), QPoint(90, 70), (rng.randint(-500, 500), 40)): 2,
        lambda: QTest.mouseMove(rng.choice(plots).viewport(), QPoint(rng.randrange(300), 90)): 3,
        lambda: QTest.mouseDClick(rng.choice(plots).viewport(), LEFT, pos=QPoint(20, 8)): 2,
        lambda: rng.choice(plots).set_log(rng.choice("xy"), rng.random() < 0.5): 2,
        lambda: rng.choice(list(explore.surfaces.switch.buttons.values())).click(): 6,
        lambda: drag(cells.viewport(), on_phase_maps(), (rng.randint(-300, 300), 9)): 4,
        lambda: shift_wheel(cells, on_phase_maps(), rng.choice([-40, -1, 1])): 3,
        explore.null_map.close_up.click: 0.5,
        explore.convergence.gap.click: 1,
        lambda: explore.come_back() or rng.choice(explore.panels).toggle_fill(): 1,
        edit_sweep: 2,
        window.sweep.toggle: 2.5,
        window.compare.toggle: 1,
        lambda: explore.corner.switch(
            rng.choice([explore.budget, explore.rate_region, explore.band])
        ): 1.5,
        lambda: choose(window.sweep.views, rng.choice(["means", "distribution", "outage"])): 1.5,
        lambda: rng.choice(list(form.figures.values())).click(): 0.4,
        lambda: document.request.channels or window.map_bar.start(rng.choice(MOVES)): 1,
        window.map_bar.move_to_best: 0.5,
        lambda: window.use_theme(rng.choice(["light", "dark"])): 0.5,
        lambda: window.resize(rng.randint(1000, 1920), rng.randint(600, 1080)): 0.5,
    }


ALLOWANCE = {"results": 6, "Qt objects": 30, "threads": 3, "MiB": 200}
"""Growth that is no leak: pins and runs on show, a legend's entries, a pool, a large export."""


def census(window):
    gc.collect()
    return {
        "results": sum(type(each) is Result for each in gc.get_objects()),
        "Qt objects": len(window.findChildren(QObject)),
        "threads": threading.active_count(),
        "MiB": psutil.Process().memory_info().rss >> 20,
    }


def leaks(usage):
    """What ends further above its highest of the first half than its allowance."""
    return [
        name
        for name, allowance in ALLOWANCE.items()
        if usage[-1][name] > max(each[name] for each in usage[:5]) + allowance
    ]


def test_random_actions(window, answers, tmp_path, capsys):
    (tmp_path / "in").mkdir()
    save_scenario(Scenario(elements=7, snr_db=80), tmp_path / "in/s.toml")
    write_channels(generate_channels(Scenario(elements=5), 3), tmp_path / "in/c.mat")
    one_slot = {
        k: g for k, g in generate_channels(Scenario()).gains.items() if k not in ("h_sr2", "h_r1d")
    }
    write_channels(Channels(one_slot), tmp_path / "in/one.npz")
    (tmp_path / "in/bad.npz").write_text("PK")
    rng = random.Random(int(os.environ.get("RISGUI_SEED", "0")))
    weights, usage, live = actions(window, answers, tmp_path, rng), [], window.live
    for count in range(1, ACTIONS + 1):
        rng.choices(list(weights), list(weights.values()))[0]()
        pump(rng.choice([0, 0, 0.002, 0.02]))
        said = [
            *messages(window),
            live.status,
            window.sweep.controller.status,
            window.map_bar.controller.status,
        ]
        assert not [text for text in said if "Unexpected" in text]
        request = window.document.request
        assert not window.document.in_gesture
        if live.current and not live.result_state.is_preview:
            assert live.result.surfaces is request.surfaces
            if request.held:
                assert np.array_equal(live.result.held.slots, request.held.slots)
            if request.optimiser:
                assert live.result.method == request.method
            share = {
                "source_power_share": request.scenario.source_power_share
            }  # "best" may be held
            assert live.result.scenario.replace(share) == request.effective
            assert window.explore.view.run.result is live.result
        elif not (live.running or live.current):
            assert window.explore.cards.dimmed
        if count % (ACTIONS // 10) == 0:
            until(lambda: not window.file_thread.pending)
            window.document.load(Scenario(seed=count), None, "pso")
            window.sweep.controller.stop()
            window.compare.controller.stop()
            until(
                lambda: (
                    not window.sweep.controller.running and not window.map_bar.controller.running
                )
            )
            assert settle(window).rate == solve(Scenario(seed=count)).rate
            usage.append(census(window))
    assert "Traceback" not in capsys.readouterr().err
    print("After each tenth:", *usage, sep="\n")
    assert leaks(usage) == []


def test_the_leak_check_sees_kept_results_and_widgets(window):
    usage, kept = [], []
    for seed in range(10):
        kept += [
            (solve(Scenario(elements=1, seed=seed), "random"), QWidget(window)) for _ in range(8)
        ]
        usage.append(census(window))
    assert leaks(usage) == ["results", "Qt objects"]


def test_closing_in_mid_run_again_and_again(launch):
    for turn in range(CLOSINGS):
        window = launch(Request(Scenario(seed=turn), ("sdp", "pso")[turn % 2]))
        if turn % 3 == 0:
            window.sweep.toggle()
            until(lambda window=window: window.sweep.controller.fraction > 0)
        if turn % 2 == 0:
            until(
                lambda window=window: (
                    window.live.current and window.live.result.slots[0].history.iterations
                )
            )
        assert window.close()
        assert not [thread for thread in threading.enumerate() if thread.name.startswith("risgui")]
