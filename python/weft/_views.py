"""New views from images with depth."""

from __future__ import annotations

import copy
from typing import Any, Iterable, Literal, NamedTuple

import numpy as np

from . import _core
from ._base import OneAtATime, Path, Pickled, Size, Vector
from ._cameras import Camera
from ._images import numbers, picture
from ._rendering import Frame


class View(NamedTuple):
    """An image, its depth as in Frame, and a camera without distortion. It is best drawn without
    antialiasing. A depth of 0, NaN or infinity is no surface."""

    color: Any
    depth: Any
    camera: Camera


def _own_view(view: Any) -> View:
    if not isinstance(view, (tuple, list)) or len(view) != 3:
        raise TypeError(f"each of views must be (color, depth, camera), not {type(view).__name__}")
    return View(picture(view[0], "color").copy(), numbers(view[1], "depth").astype(np.float32),
                copy.deepcopy(view[2]))


def _place(value: Any) -> Any:
    return (value, 0) if value is not None and np.ndim(value) == 0 else value


class Morpher(Pickled):
    """Interpolates among views, each a View or (color, depth, camera). The time depends on the
    pixels, not on the scene.

    A place among them runs from 0 at the first to 1 at the last. With `columns` they are a lattice,
    row by row, and a place is (x, y). The frames that it gives have `color`, `depth` and `holes`.
    """

    def __init__(self, views: Iterable[Any], columns: int = 0, *, threads: int = 0) -> None:
        own = [_own_view(view) for view in views]
        self._asked = dict(views=own, columns=columns, threads=threads)
        self._count = len(own)
        self._own = OneAtATime(lambda: _core.Morpher(own, columns, dict(threads=threads)))

    def camera_at(self, place: float | Vector) -> Camera:
        """The camera that interpolate() has there."""
        camera: Camera = self._own.call("camera_at", _place(place))
        return camera

    def interpolate(self, place: float | Vector, *, blur_to: float | Vector | None = None,
                    path: Literal["quality", "fast"] = "quality", threshold: float = 1,
                    size: Size | None = None, fill_holes: bool = True) -> Frame:
        """The view at a place, or with `blur_to` the mean over the way to another.

        The fast path copies blocks of pixels whose motions differ by less than `threshold`.
        """
        color, depth, holes = self._own.call(
            "interpolate", _place(place), _place(blur_to),
            dict(path=path, threshold=threshold, size=size, fill_holes=fill_holes))
        return Frame(color, depth, holes=holes)

    def reproject(self, camera: Camera, *, size: Size | None = None,
                  fill_holes: bool = True) -> Frame:
        """The view of any camera, from the three that are nearest."""
        color, depth, holes = self._own.call("reproject", camera,
                                             dict(size=size, fill_holes=fill_holes))
        return Frame(color, depth, holes=holes)

    def _state(self) -> dict[str, Any]:
        return self._asked

    def __repr__(self) -> str:
        return f"<Morpher of {self._count} views>"


def load_views(path: Path, *, confine_to: Path | None = None, threads: int = 0) -> Morpher:
    """Reads a file of views, such as `weft render --views` writes."""
    views, columns = _core.load_views(path, dict(confine_to=confine_to))
    return Morpher(views, columns, threads=threads)
