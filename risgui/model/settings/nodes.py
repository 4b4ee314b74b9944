"""The six nodes, and which surface belongs to which relay."""

from typing import TypeAlias

Point: TypeAlias = tuple[float, float]

NODES = {
    "S": "Source",
    "D": "Destination",
    "R1": "Relay 1",
    "R2": "Relay 2",
    "I1": "Surface 1",
    "I2": "Surface 2",
}
RELAYS = ("R1", "R2")
RADIOS = ("S", "D", *RELAYS)
SURFACES = ("I1", "I2")
SURFACE_OF = dict(zip(RELAYS, SURFACES, strict=True))
RELAY_OF = dict(zip(SURFACES, RELAYS, strict=True))
REACH_WITHOUT_SITE_M = 100_000
"""How far from the origin a coordinate can be, unless there is a site."""
REACH_ON_SITE_M = 100_000_000
"""A site may be in map coordinates. Eastings reach 61,000,000 m where the number of the zone is
written in front of them."""
