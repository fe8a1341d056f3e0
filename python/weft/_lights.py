"""Lights, projectors, and what surrounds a scene."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from ._base import Color, Filter, Kernel, Record, Vector
from ._cameras import Camera
from ._materials import as_texture
from ._textures import Panorama


@dataclass(repr=False, eq=False)
class ShadowMaps(Record):
    """At most `count` maps. At the default `size` they have fewer texels if no more would show,
    unless `exact` is set.
    """

    size: int = 2048
    count: int = 3
    exact: bool = False


@dataclass(repr=False, eq=False)
class Light(Record):
    """`color` is what a white surface that faces it shows, at distance 1 if it has a position.

    `direction` is the way that its light travels. A spot is full out to `inner_angle` degrees from
    that, and dark from `outer_angle`. An area light is a rectangle of `side` by `breadth`, whose
    shadows are soft.
    """

    type: Literal["directional", "point", "spot", "area"] = "directional"
    direction: Vector = (0, -1, 0)
    position: Vector = (0, 0, 0)
    color: Color = 1
    inner_angle: float = 20
    outer_angle: float = 30
    range: float | None = None
    shadows: bool = False
    maps: ShadowMaps = field(default_factory=ShadowMaps)
    side: Vector = (1, 0, 0)
    breadth: float = 0
    samples: int = 64
    interpolate: bool = True


@dataclass(repr=False, eq=False)
class Projector(Record):
    """Casts an image from a camera: a Texture, an array or a path.

    "replace" paints it on, and "light" shines it. With `best_only`, of several photographs only the
    one that sees a point best paints it.
    """

    image: Any
    camera: Camera
    mode: Literal["replace", "light"] = "replace"
    filter: Filter = "aniso"
    kernel: Kernel = "cubic"
    pixelated: bool = False
    color: Color = 1
    occlusion: bool = True
    maps: ShadowMaps = field(default_factory=ShadowMaps)
    best_only: bool = False

    _makers = {"image": partial(as_texture, wrap="clamp")}


@dataclass(repr=False, eq=False)
class Environment(Record):
    """Lights a scene from a Panorama, or from what makes one.

    `rotation` is in degrees about the scene's `up`, and `visible` draws it as the background.
    """

    panorama: Any = "studio"
    intensity: float = 1
    rotation: float = 0
    visible: bool = False

    _makers = {"panorama": lambda value: value if isinstance(value, Panorama) else Panorama(value)}


@dataclass(repr=False, eq=False)
class Fog(Record):
    """Past `start`, each `distance` leaves 1 / e of a surface's colour."""

    color: Color = (0.6, 0.68, 0.8)
    distance: float = 1000
    start: float = 0


@dataclass(repr=False, eq=False)
class Ground(Record):
    """An endless floor that shows only the shadows on it."""

    point: Vector = (0, 0, 0)
    up: Vector = (0, 1, 0)
