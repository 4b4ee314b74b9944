"""python -m tests.pictures: makes the screenshots in docs/images from the real window."""

import os

from risgui.gui.app import application
from risgui.gui.state.store import StateStore
from risgui.solvers.kernels import compiler
from tests.gui.driving import choose, open_window, pump, settle, until
from tests.xserver import ROOT


def main():
    os.environ.update(QT_QPA_PLATFORM="offscreen", QT_SCALE_FACTOR="1.25")
    compiler.fill()
    application()
    window = open_window(None, StateStore(None))
    window.resize(1280, 720)  # again, since showing it fits it to the small offscreen screen

    def save(name):
        settle(window)
        pump(0.5)
        until(lambda: not window.live.bound_state.is_under_way)
        window.setFocus()
        pump(0.2)
        pump()
        assert window.grab().save(str(ROOT / "docs" / "images" / f"{name}.png"))

    save("window")
    window.explore.layouts.show_lecture(True)
    save("lecture")
    window.explore.layouts.show_lecture(False)
    for method in ("sdp-lowrank", "sdp"):
        window.explore.pin()
        choose(window.toolbar.methods, method)
        settle(window)
    window.explore.convergence.toggle_fill()
    save("methods")
    window.explore.come_back()
    window.explore.unpin()
    choose(window.toolbar.methods, "pso")
    window.sweep.start_figure("rate-vs-snr")
    window.toolbar.tabs.setCurrentIndex(1)
    until(lambda: not window.sweep.controller.running, 600)
    save("sweep")
    window.toolbar.tabs.setCurrentIndex(0)
    choose(window.toolbar.presets, "staggered")
    window.explore.layouts.show_details(False)
    window.map_bar.start(("R2", "I2"))
    until(lambda: not window.map_bar.controller.running, 600)
    save("map")
    choose(window.toolbar.presets, "lopsided")
    choose(window.toolbar.methods, "joint")
    save("joint")
    window.own_method.load(ROOT / "resources" / "coordinate_ascent.py")
    window.toolbar.tabs.setCurrentIndex(2)
    window.compare.toggle()
    until(lambda: not window.compare.controller.running, 600)
    save("compare")
    window.toolbar.tabs.setCurrentIndex(0)
    choose(window.toolbar.methods, "joint")
    choose(window.toolbar.presets, "narrow-null")
    save("band")
    choose(window.toolbar.presets, "munich")
    window.explore.canvas.toggle_fill()
    save("site")
    window.explore.come_back()
    window.use_theme("dark")
    choose(window.toolbar.presets, "beams")
    window.explore.layouts.show_details(True)
    window.explore.corner.switch(window.explore.null_map)
    until(lambda: window.live.current and window.explore.null_map.is_up_to_date)
    save("beams")
    window.shut_down()


if __name__ == "__main__":
    main()
