"""Geometry."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _core
from ._base import Array, Error, Holder, Vector
from ._images import NATIVE, numbers

_ATTRIBUTES = ("normals", "tangents", "uvs", "second_uvs", "colors")


def _faces(faces: Any, vertices: int) -> dict[str, Any]:
    if faces is None:
        return dict(topology="points", faces=[], polygon_sizes=[])
    sizes: Any = None
    if isinstance(faces, (list, tuple)) and all(hasattr(face, "__len__") for face in faces):
        if len({len(face) for face in faces}) > 1:
            sizes, faces = [len(face) for face in faces], [i for face in faces for i in face]
    indices = numbers(faces, "faces")
    if indices.size == 0:
        return dict(topology="points", faces=[], polygon_sizes=[])
    if indices.dtype.kind not in "iu" and not np.array_equal(indices, np.rint(indices)):
        raise TypeError(f"faces must be whole numbers, not {indices.dtype}")
    if sizes is None and indices.ndim == 1 and indices.size % 3 == 0:
        indices = indices.reshape(-1, 3)
    if sizes is None and indices.ndim != 2:
        raise ValueError(f"faces must have shape (n, corners), not {indices.shape}")
    for index in (indices.min(), indices.max()):
        if not 0 <= index < vertices:
            raise Error(f"faces use vertex {index}, but there are {vertices} positions")
    if sizes is None and indices.shape[1] <= 3:
        topology = ("points", "lines", "triangles")[indices.shape[1] - 1]
        return dict(topology=topology, faces=indices, polygon_sizes=[])
    return dict(topology="polygons", faces=indices,
                polygon_sizes=sizes or np.full(len(indices), indices.shape[1]))


def _light(colors: Array) -> Array:
    """Linear RGBA."""
    if colors.ndim != 2 or colors.shape[1] not in (3, 4):
        raise ValueError(f"colors must have shape (n, 3) or (n, 4), not {colors.shape}")
    rgba = np.ones((len(colors), 4), np.float32)
    rgba[:, :colors.shape[1]] = colors
    if colors.dtype.kind in "iu":
        rgba[:, :colors.shape[1]] /= 65535 if colors.dtype == np.uint16 else 255
        srgb = rgba[:, :3].clip(0, 1)
        rgba[:, :3] = np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055)**2.4)
    return rgba


def _far_origin(positions: Array) -> Array | None:
    """What to take off the positions so that 32-bit floats can hold them."""
    if positions.dtype == np.float32 or positions.shape[1:] != (3,):
        return None
    some = positions[::max(len(positions) // 1024, 1)].astype(float)
    some = some[np.isfinite(some).all(axis=1)]
    if len(some) == 0:
        return None
    middle: Array = np.median(some, axis=0)
    return middle if np.abs(middle).max() > 64 * np.abs(some - middle).max() > 0 else None


def _parts_of(other: Any) -> dict[str, Any]:
    """Of another library's mesh, such as trimesh's or Open3D's."""
    faces = other.faces if hasattr(other, "faces") else getattr(other, "triangles", None)
    parts = dict(positions=other.vertices, faces=faces)
    visual = getattr(other, "visual", None)
    if getattr(visual, "kind", None) == "vertex":
        parts["colors"] = getattr(visual, "vertex_colors")
    if getattr(visual, "uv", None) is not None:
        parts["uvs"] = np.asarray(getattr(visual, "uv")) * (1, -1) + (0, 1)
    return parts


class Mesh(Holder):
    """Geometry, checked and laid out for drawing. Give it to many objects to draw instances.

    `positions` is (n, 3), or anything that has `vertices` and `faces`. Each row of `faces` is a
    triangle, a convex polygon, or with two corners a line; a front's corners run anticlockwise.
    With no faces it is a cloud of points. The rest have a row for each position. Without `normals`
    faces are flat. In `uvs`, (0, 0) is the image's top left corner. `colors` of integers are sRGB,
    and those of floats are linear. Coordinates far from the origin keep their precision.
    """

    _origin: Array | None = None

    def __init__(self, positions: Any, faces: Any = None, *, normals: Any = None, uvs: Any = None,
                 colors: Any = None, tangents: Any = None, second_uvs: Any = None) -> None:
        given = dict(positions=positions, faces=faces, normals=normals, uvs=uvs, colors=colors,
                     tangents=tangents, second_uvs=second_uvs)
        if hasattr(positions, "vertices"):
            given["positions"] = None
            given.update((name, part) for name, part in _parts_of(positions).items()
                         if given[name] is None)
        places = numbers(given["positions"], "positions")
        if places.ndim != 2 or places.shape[1] != 3:
            raise ValueError(f"positions must have shape (n, 3), not {places.shape}")
        arrays = _faces(given["faces"], len(places))
        for name in _ATTRIBUTES:
            arrays[name] = values = None if given[name] is None else numbers(given[name], name)
            if values is not None and values.shape[:1] != places.shape[:1]:
                raise ValueError(f"{name} must have a row for each of the {len(places)} positions, "
                                 f"not shape {values.shape}")
        if arrays["colors"] is not None:
            arrays["colors"] = _light(arrays["colors"])
        self._origin = _far_origin(places)
        self._handle = _core.Mesh(dict(arrays, positions=self._local(places)))

    @classmethod
    def terrain(cls, heights: Any, cell: float | Vector = 1, height_scale: float = 1) -> Mesh:
        """Ground with a vertex for each of `heights`, centred on the y axis, with row 0 toward -z.

        `cell` is the distance between them, and NaN leaves a hole. Its uvs span the heights.
        """
        values = numbers(heights, "heights")
        return cls._holding(_core.terrain(
            values if values.dtype in NATIVE else values.astype(np.float32),
            (cell, cell) if np.ndim(cell) == 0 else cell, height_scale))

    def _local(self, positions: Array) -> Array:
        far = self._origin is not None and positions.shape[1:] == (3,)
        return positions - self._origin if far else positions

    def _array(self, name: str) -> Array | None:
        array: Array = self._handle.array(name)
        array.flags.writeable = False
        return array if len(array) else None

    @property
    def positions(self) -> Array:
        """A copy, which cannot be written: see update()."""
        positions: Array = self._handle.array("positions")
        if self._origin is not None:
            positions = positions + self._origin
        positions.flags.writeable = False
        return positions

    @property
    def vertices(self) -> Array:
        """The positions, by the name that other libraries have."""
        return self.positions

    @property
    def faces(self) -> Array:
        """A copy, with polygons cut into triangles."""
        corners = dict(points=1, lines=2, triangles=3)[self._handle.summary()[2]]
        indices: Array = self._handle.array("faces")
        return indices.reshape(-1, corners)

    @property
    def normals(self) -> Array | None:
        """A copy, if it has any."""
        return self._array("normals")

    @property
    def uvs(self) -> Array | None:
        """A copy, if it has any."""
        return self._array("uvs")

    @property
    def colors(self) -> Array | None:
        """A copy in linear RGBA, if it has any."""
        return self._array("colors")

    def update(self, positions: Any, normals: Any = None) -> None:
        """Moves the vertices, for all that use this mesh, far faster than a new one is made."""
        self._handle.update(self._local(numbers(positions, "positions")),
                            None if normals is None else numbers(normals, "normals"))

    def _state(self) -> dict[str, Any]:
        arrays = {name: self._handle.array(name) for name in ("positions", "faces", *_ATTRIBUTES)}
        return dict(arrays, topology=self._handle.summary()[2], origin=self._origin)

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Mesh:
        mesh = cls._holding(_core.Mesh(dict(state, polygon_sizes=[])))
        mesh._origin = state["origin"]
        return mesh

    def __repr__(self) -> str:
        return "<Mesh of {} vertices and {} {}>".format(*self._handle.summary())
