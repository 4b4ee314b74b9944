"""Noticing a scene that was exported with the wrong axis upwards, or in another unit."""

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.sites.triangles import Triangles

_TALLEST_USUAL_WALL_M = 200
"""Few towers are taller, and the lowest room is taller than this when given in centimetres."""
_WIDEST_USUAL_TOWER_M = 100
"""Walls that are tall but shorter than this are those of real towers. In centimetres it is 1 m."""
_LOWEST_USUAL_WALL_M = 0.2
"""Lower than any furniture, and taller than nearly every house when given in kilometres."""
_Y_UP = (
    "The scene seems to have y up, but risgui needs z up. Export it again with z as the up axis "
    '(in Blender: Y forward, Z up), or add <rotate x="1" angle="90"/> to each shape\'s to_world.'
)
_DEGREES = (
    "The scene seems to have x and y in degrees of longitude and latitude, but risgui needs "
    "metres. Project it, for example to UTM, and export it again."
)


def slip_notices(triangles: Triangles) -> list[str]:
    """A notice, with the cure, for each slip that a scene's shape suggests."""
    if not len(triangles):
        return []
    if _seems_in_degrees(triangles):
        return [_DEGREES]
    if _seems_y_up(triangles):
        return [_Y_UP, *_unit_notices(Triangles(triangles.corners[..., [0, 2, 1]]))]
    return _unit_notices(triangles)


def _extents(triangles: Triangles) -> FloatArray:
    return np.asarray(np.ptp(triangles.corners, axis=(0, 1)))


def _seems_in_degrees(triangles: Triangles) -> bool:
    """A town is a small part of a degree wide, while its heights are still in metres."""
    extents, farthest = _extents(triangles), np.abs(triangles.corners[..., :2]).max()
    width = extents[:2].max()
    is_out_of_proportion = extents[2] > 20 * width or farthest > 50 * width
    return bool(width < 0.3 and farthest <= 360 and is_out_of_proportion)


def _seems_y_up(triangles: Triangles) -> bool:
    """Whether the scene rests on its lowest y, and not on its lowest z."""
    x, y, z = extents = _extents(triangles)
    vectors = np.abs(triangles.area_vectors())
    areas = vectors.sum(axis=0)  # as seen along x, y and z
    if not (extents.all() and areas[2] > 1e-6 * areas.sum()):
        return False  # free-standing walls are right either way
    low, high = (ends - triangles.boxes[0].min(axis=1)[:, None] for ends in triangles.boxes)
    # For each axis: how much of the scene's box is covered by the faces in its lowest tenth.
    is_low = high <= extents[:, None] / 10
    floor_shares = (vectors.T * is_low).sum(axis=1) * extents / extents.prod()
    if floor_shares[2] >= 0.5:
        # A closed room has a floor along every axis, so only its proportions can tell.
        is_room_high = any(2 < y / unit < 4.5 for unit in (1, 100, 1000))  # in m, cm or mm
        return bool(floor_shares[1] > 0.9 and is_room_high and min(x, z) > 1.5 * y)
    has_terrain = areas[1] > areas[2] and y < 0.4 * min(x, z)
    # A floor reaches beyond what stands on it, unlike the wall at the edge of a town.
    has_floor = floor_shares[1] > 0.9 and areas[1] > 2 * areas[2]
    # Houses without any ground all begin at the same height, and have their own x and y.
    starting = (low <= extents[:, None] / 1000).mean(axis=1)
    has_common_base = starting[1] > 0.6 and starting[1] > 2 * starting[[0, 2]].max()
    return bool(has_terrain or has_floor or has_common_base)


def _unit_notices(triangles: Triangles) -> list[str]:
    vectors = triangles.area_vectors()
    is_wall = np.abs(vectors[:, 2]) < 0.05 * np.linalg.norm(vectors, axis=1)
    if is_wall.all() or not is_wall.any():
        return []  # a lone wall or plate can have any size
    low, high = (ends[2, is_wall] for ends in triangles.boxes)
    # Walls count by their length, so that neither one tower nor many small details decide.
    lengths = 2 * np.linalg.norm(vectors[is_wall], axis=1) / (high - low)
    length = np.percentile(lengths, 75, method="inverted_cdf", weights=lengths)
    height = float(np.percentile(high - low, 75, method="inverted_cdf", weights=lengths))
    if height > _TALLEST_USUAL_WALL_M and length > _WIDEST_USUAL_TOWER_M:
        # In millimetres a room is over 2000 high. In centimetres a tall house is too.
        units = "centimetres" if height < 2000 else "millimetres or centimetres"
        factors = "0.01" if height < 2000 else "0.001 or 0.01"
    elif height < _LOWEST_USUAL_WALL_M and _extents(triangles)[2] < 5 * _LOWEST_USUAL_WALL_M:
        units, factors = "kilometres", "1000"
    else:
        return []
    return [
        f"The scene seems to be in {units}, since a typical wall is {height:.6g} high, but risgui "
        f"needs metres. Scale it by {factors} and export it again."
    ]
