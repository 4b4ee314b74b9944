"""A site in the window."""

from functools import partial

import numpy as np
import psutil
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from risgui import Scenario, load_scenario, solve
from risgui.charts.network import iri_label
from risgui.gui.canvas import nodes
from risgui.gui.canvas.boxes import place_of
from risgui.gui.explore import map_bar
from risgui.gui.shell.materials_dialog import MaterialsDialog
from risgui.gui.state.request import Request
from risgui.gui.workers.tracing import Tracing
from risgui.model.channel.sources import finish
from risgui.sites import extra
from risgui.studies.site_map import SitePlacement
from tests.gui.driving import (
    LEFT,
    choose,
    drag_node,
    hover,
    messages,
    pick,
    settle,
    slide,
    spot,
    until,
)
from tests.sites.scenery import box, house_on_the_ground, in_scene, quad, write_scene


@pytest.fixture
def yard(tracer, tmp_path):
    """A house between S and D, on level ground."""
    ground = quad((-300, -300, 0), (300, -300, 0), (300, 300, 0), (-300, 300, 0))
    return in_scene(write_scene(tmp_path, np.concatenate([ground, box(35, 65, -12, 12, 0, 15)])))


def shown(window):
    until(lambda: window.plans.plan and not (window.live.running or window.sites.opener.busy))
    return settle(window)


def test_the_preset_opens_munich_with_its_rays_and_credit(tracer, window, answers, tmp_path):
    canvas, controls = window.explore.canvas, window.explore.controls
    assert not controls.folds["Site"].isVisible() and canvas.plot.chart.ground is None
    choose(window.toolbar.presets, "munich")
    result = shown(window)
    assert result.band_rate == solve(load_scenario("munich")).band_rate
    assert controls.folds["Site"].isVisible() and hover(canvas.plot, 40, 145).startswith("Roof at")
    picture = canvas.plot.viewport().grab().toImage()
    roof, street = (
        picture.pixelColor(canvas.plot.pixel(*p).toPoint()) for p in ((40, 145), (75, 108))
    )
    assert roof.lightness() < street.lightness() - 20
    (iri,) = (link for link in canvas.links() if link[:2] == ("R2", "R1") and link.is_arrow)
    strongest = result.network.source.rays["h_r2r1"].corners[0, :, :2]
    assert iri.via and np.array_equal(iri.via, strongest[1 : 1 + len(iri.via)])
    window.grab()
    assert all(canvas.plot.area.contains(canvas.plot.pixel(*corner)) for corner in iri.via)
    for surface, facing in zip(("I1", "I2"), result.scenario.radio.facing_deg, strict=True):
        handle = nodes.handle_at(place_of(canvas.plot.node_pixel(surface)), np.radians(facing), 1)
        assert not canvas.labels["credit"].grown(5).contains(handle)
    assert not controls.follow.isChecked()
    (printed,) = canvas.charts_for_print()
    assert all(curve.group for curve in printed.curves if curve.look.width)
    assert [entry.name for entry in printed.legend] == [
        *("signal", "weaker signal rays", "rays through I1", "rays through I2"),
        *(iri_label(result.slots[0]), "weaker IRI rays", "S heard at D", "weaker rays, S to D"),
    ]
    for entry in printed.legend:  # a faint sample could not be matched with its lines
        kind = [curve.look.opacity for curve in printed.curves if curve.group == entry.name]
        assert entry.look.opacity == max(kind)
    answers.path = tmp_path / "network.svg"
    window.exporter.picture(canvas)
    settle(window)
    assert "OpenStreetMap" in answers.path.read_text("utf-8")
    controls.site.leave.click()
    assert settle(window).network.truth.multipath is None and canvas.plot.chart.ground is None
    assert controls.follow.isChecked()


def test_a_drag_is_coarse_and_the_fine_trace_follows(yard, launch, tracer):
    window = launch(Request(yard, "certified"))
    shown(window)
    drag_node(window, "R1", (-40, 0), release=False)
    until(lambda: window.live.current and not window.live.running)
    assert window.live.result_state.label == "coarse trace"
    assert "coarse" in window.explore.canvas.charts_for_print()[0].title
    QTest.mouseRelease(window.explore.canvas.plot.viewport(), LEFT, pos=spot(window, "R1"))
    assert shown(window).rate == solve(window.document.scenario, "certified").rate
    assert window.live.result_state.label == "" and window.document.scenario != yard

    traces, fields = tracer.trace_count, window.explore.controls.fields
    for key in ("elements", "radio.power_dbm"):
        slide(fields[key].slider, 0.4)
    window.document.new_fading()
    assert shown(window).rate == solve(window.document.scenario, "certified", draw=1).rate
    assert tracer.trace_count == traces

    plot = window.explore.canvas.plot
    to_the_wall = plot.pixel(68, 3).toPoint() - spot(window, "I1")
    drag_node(window, "I1", to_the_wall.toTuple())
    scenario = window.document.scenario
    assert (scenario.positions.I1[0], scenario.radio.facing_deg[0]) == (65.05, 0)
    window.explore.controls.site.snap.click()
    drag_node(window, "I1", (30, 0))
    assert window.document.scenario.positions.I1[0] > 70
    drag_node(window, "S", (plot.pixel(50, 0).toPoint() - spot(window, "S")).toTuple())
    shown(window)
    assert "S is inside a building" in window.explore.canvas.caption.text()


def test_a_drag_goes_on_with_the_trace_that_was_begun_and_a_release_does_not(yard):
    first, second, third = (Request(yard.replace({"positions.R1.x": x})) for x in (41, 42, 43))
    tracing = Tracing()
    finish(tracing.preparing(Request(yard), in_drag=False))
    tracing.upcoming = second
    finish(tracing.preparing(first, in_drag=True))
    assert tracing.next_request(third, in_drag=True) == second
    assert tracing.upcoming == third
    finish(tracing.preparing(second, in_drag=True))
    assert tracing.next_request(first, in_drag=False) == first
    assert tracing.next_request(second, in_drag=True) == second


def test_a_sites_sliders_work_at_both_ends(yard, launch):
    window = launch(Request(yard, "certified"))
    for key in ("site.reflections", "site.heights.R1", "site.heights.I1"):
        seen = set()
        for end in (Qt.Key.Key_End, Qt.Key.Key_Home):
            QTest.keyClick(window.explore.controls.fields[key].slider, end)
            seen.add((scenario := window.document.scenario).get(key))
            assert shown(window).rate == solve(scenario, "certified").rate, key
        assert len(seen) == 2, key


def test_a_crash_leaves_a_message_and_a_window_that_works(yard, launch, tracer):
    window = launch(Request(yard, "certified"))
    shown(window)

    def hang():
        until(lambda: not tracer.process.asked_at)
        psutil.Process(tracer.process.id).suspend()
        QTest.keyClick(window.explore.canvas.plot, Qt.Key.Key_Left)
        until(lambda: tracer.process.asked_at and window.live.status == "Tracing rays…")

    hang()
    psutil.Process(tracer.process.id).kill()
    until(lambda: window.live.error)
    assert "the ray tracer crashed" in window.explore.canvas.caption.text()
    window.toolbar.run.click()
    assert shown(window).scenario == window.document.scenario
    hang()
    window.document.load(Scenario(), None, "pso")
    assert settle(window).rate == solve().rate


def test_a_scene_file_opens_and_a_bad_one_changes_nothing(yard, window, answers, tmp_path):
    window.document.edit({"site": {"reflections": 1, "diffraction": False, "scene": "empty"}})
    before = window.document.scenario
    answers.path = tmp_path / "gone.xml"
    window.sites.menu.aboutToShow.emit()
    pick(window.sites.menu, "Scene file")
    until(lambda: not window.sites.opener.busy)
    assert (
        "gone.xml is missing; copy it" in messages(window)[0] and window.document.scenario == before
    )
    window.file_actions.open(tmp_path / "scene.xml")
    until(lambda: window.document.scenario != before)
    assert not any("inside" in notice for notice in shown(window).notices)
    assert window.explore.controls.site.scenes.currentText() == "scene.xml"
    window.document.undo()
    assert window.document.scenario == before


def test_a_map_asks_first(yard, launch, answers, monkeypatch):
    monkeypatch.setattr(map_bar, "SitePlacement", partial(SitePlacement, resolution=7))
    window = launch(Request(yard, "certified"))
    shown(window)
    answers.agree = False
    window.map_bar.start(("I1",))
    assert "roughly" in answers.asked[0] and window.map_bar.plan is None
    answers.agree = True
    window.map_bar.start(("I1",))
    until(lambda: not window.map_bar.controller.running)
    window.map_bar.move_to_best()
    best = np.nanmax(window.explore.canvas.heat.rates)
    draws = [solve(window.document.scenario, "certified", draw=i).band_rate for i in range(3)]
    assert np.mean(draws) == pytest.approx(best, abs=0.05)
    drag_node(window, "I1", (4, 4))
    assert window.map_bar.plan is not None


def test_the_first_use_offers_the_install(window, answers, monkeypatch):
    monkeypatch.setattr(extra, "version", lambda: None)
    answers.agree = False
    choose(window.toolbar.presets, "munich")
    until(lambda: answers.asked and window.live.error)
    assert "350 MB" in answers.asked[0] and "pip install" in window.live.status

    def installing():
        while not done:
            yield

    done, answers.agree = [], True
    monkeypatch.setattr(extra, "installing", installing)
    choose(window.toolbar.presets, "munich-square")
    until(lambda: window.live.status.startswith("Installing"))
    done.append(True)
    until(lambda: not window.sites.installer.busy and window.live.error)
    choose(window.toolbar.presets, "paper")
    assert settle(window).scenario == Scenario()


def test_a_scenario_without_positions_is_placed_as_the_api_places_it(tracer, launch, tmp_path):
    far = np.array([691_000, 5_334_000, 520])
    scene = str(write_scene(tmp_path, house_on_the_ground() + far))
    scenario = Scenario(elements=4, site={"scene": scene, "reflections": 1, "diffraction": False})
    window = launch(Request(scenario, "random"))
    document, expected = window.document, solve(scenario, "random")
    until(lambda: document.scenario != scenario)
    assert (document.scenario, shown(window).rate) == (expected.scenario, expected.rate)
    assert not (document.has_unsaved_changes or document.can_undo)
    plot = window.explore.canvas.plot
    assert all(plot.area.contains(plot.node_pixel(node)) for node in ("S", "D", "I1", "I2"))
    window.explore.controls.site.leave.click()
    source, end = expected.scenario.positions.S, expected.scenario.positions.D
    assert pytest.approx(np.subtract(end, source)) == document.scenario.positions.D


def test_an_unknown_material_is_chosen_in_a_dialog(yard, launch, tmp_path):
    window = launch(Request(yard, "random"))
    unknown = '<bsdf type="diffuse" id="stuff"/>'
    path = write_scene(tmp_path / "other", house_on_the_ground(), unknown)
    window.file_actions.open(path)
    until(lambda: window.findChild(MaterialsDialog))
    dialog = window.findChild(MaterialsDialog)
    assert "stuff" in dialog.problem.text() and not dialog.ok.isEnabled()
    assert window.document.scenario.site.scene == yard.site.scene
    choose(dialog.boxes["stuff"], "metal")
    dialog.ok.click()
    in_metal = window.document.scenario.replace({"site.scene": yard.site.scene})
    positions = window.document.scenario.as_dict()["positions"]
    in_metal = in_metal.replace({"positions": positions, "site.materials": ()})
    assert window.document.scenario.site.materials == (("stuff", "metal"),)
    assert shown(window).rate == solve(in_metal, "random").rate

    window.explore.controls.site.materials.click()
    dialog = next(each for each in window.findChildren(MaterialsDialog) if each.isVisible())
    assert dialog.boxes["stuff"].currentText() == "Metal"
    choose(dialog.boxes["stuff"], "wood")
    dialog.reject()
    assert window.document.scenario.site.materials == (("stuff", "metal"),)
