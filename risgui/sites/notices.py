"""The notices about a site that do not depend on its rays."""

from dataclasses import replace

from risgui.model.settings.nodes import NODES
from risgui.model.settings.scenario import Scenario
from risgui.sites.plan import Plan
from risgui.sites.scenes import Scene


def site_notices(scene: Scene, plan: Plan, scenario: Scenario) -> tuple[str, ...]:
    """Slips in the scene come first, since they may be the cause of the notices about nodes."""
    assert scenario.site is not None
    materials = replace(scene, choices=scenario.site.materials).notices
    return (*plan.notices, *node_notices(plan, scenario), *materials, *_placed_notices(scenario))


def node_notices(plan: Plan, scenario: Scenario) -> list[str]:
    notices: list[str] = []
    under_ceiling: dict[str, list[str]] = {}
    for node in NODES:
        place, z = scenario.positions[node], scenario.get(f"site.heights.{node}")
        if problem := plan.enclosure(place, z) or plan.off_ground(place):
            notices.append(f"{node} {problem}.")
        is_above_ground = (ground := plan.ground_at(place)) is None or z > ground
        if is_above_ground and (ceiling := plan.ceiling_above(place, z)) is not None:
            under_ceiling.setdefault(f"{ceiling:.1f}", []).append(node)
    for height, nodes in under_ceiling.items():
        verb = "are" if nodes[1:] else "is"
        notices.append(f"{', '.join(nodes)} {verb} indoors, under a roof at z = {height} m.")
    return notices


def _placed_notices(scenario: Scenario) -> list[str]:
    """Where risgui has put the nodes whose position or height the user did not give."""
    chosen, texts = scenario.origin.chosen, []
    for node in NODES:
        (x, y), z = scenario.positions[node], scenario.get(f"site.heights.{node}")
        if f"positions.{node}" in chosen:
            texts.append(f"{node} at ({x:.12g}, {y:.12g}, {z:g})")
        elif f"site.heights.{node}" in chosen:
            texts.append(f"{node} at z = {z:g}")
    if not texts:
        return []
    return [
        f"Nodes without a given position or height were placed to suit the scene: "
        f"{', '.join(texts)}, in metres. To choose yourself, set positions and site.heights."
    ]
