"""Which positions and heights the user gave, and which are left for risgui to choose on a site."""

from dataclasses import dataclass, replace

from risgui.model.settings.groups import Site
from risgui.model.settings.nodes import NODES

POSITION_KEYS = frozenset(f"positions.{node}" for node in NODES)
HEIGHT_KEYS = frozenset(f"site.heights.{node}" for node in NODES)
_SCENES_WITH_GROUND_AT_ZERO = ("munich", "etoile", "florence")
"""The default heights suit these wherever the nodes are, so no scene has to be read to know it."""


@dataclass(frozen=True)
class LayoutOrigin:
    """A value that equals the default may still have been given, so the keys are recorded."""

    given: frozenset[str] = frozenset()
    """The keys of the positions, heights and facing that the user has set."""
    scene: str | None = None
    """The scene that the other positions and heights already suit, if there is one."""
    chosen: frozenset[str] = frozenset()
    """The keys whose values risgui has changed to suit that scene."""

    def with_given(self, key: str) -> "LayoutOrigin":
        """After the user has set a key. It is the same object if the key changes nothing here."""
        is_layout = key in POSITION_KEYS or key in HEIGHT_KEYS or key == "radio.facing_deg"
        if key in self.given or not is_layout:
            return self
        return replace(self, given=self.given | {key}, chosen=self.chosen - {key})

    def without_site(self) -> "LayoutOrigin":
        """After the site has been switched off, which discards its heights."""
        return LayoutOrigin(self.given - HEIGHT_KEYS)

    def keys_to_choose(self, site: Site | None) -> frozenset[str]:
        """The positions and heights that cannot be known before the site's scene has been read."""
        if site is None or site.scene in (self.scene, "empty"):
            return frozenset()
        if site.scene in _SCENES_WITH_GROUND_AT_ZERO and self.given >= POSITION_KEYS:
            return frozenset()
        return (POSITION_KEYS | HEIGHT_KEYS) - self.given
