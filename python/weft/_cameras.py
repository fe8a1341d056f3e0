"""Cameras, lenses, and their files."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _core
from ._base import Array, Matrix, Path, Record, Size, Vector
from ._images import numbers


def _listed(distortion: Any) -> list[float]:
    return [] if distortion is None else [float(k) for k in numbers(distortion, "distortion").flat]


@dataclass(repr=False, eq=False)
class Lens(Record):
    """A lens as OpenCV has it, in pixels. `distortion` is k1, k2, p1, p2, k3 and so on, up to 14,
    or for a `fisheye` its own k1 to k4."""

    focal: Vector = (1, 1)
    center: Vector = (0, 0)
    distortion: Any = field(default_factory=list)
    fisheye: bool = False
    skew: float = 0

    _makers = {"distortion": _listed}

    @classmethod
    def from_opencv(cls, K: Matrix, distortion: Any = None, *, fisheye: bool = False) -> Lens:
        """From a 3 x 3 camera matrix."""
        k = numbers(K, "K")
        if k.shape not in ((3, 3), (9,)):
            raise ValueError(f"K must be a 3 x 3 matrix, not of shape {k.shape}")
        fx, skew, cx, _, fy, cy = k.ravel()[:6].tolist()
        return cls((fx, fy), (cx, cy), distortion, fisheye, skew)


@dataclass(repr=False, eq=False)
class Calibration(Record):
    """A lens, and the size of the pictures that it is for. It is scaled to fit any other."""

    size: Size
    lens: Lens


@dataclass(repr=False, eq=False)
class Camera(Record):
    """Looks from `eye` at `target`, with a vertical field of view of `fov` degrees.

    `ortho_height` makes it orthographic. `calibration`, or OpenGL's `projection`, replaces both.
    With `aspect`, a narrower picture shows more above and below. No `near` or `far` is needed.
    """

    eye: Vector = (0, 0, 1)
    target: Vector = (0, 0, 0)
    up: Vector = (0, 1, 0)
    fov: float = 45
    ortho_height: float | None = None
    near: float | None = None
    far: float | None = None
    calibration: Calibration | None = None
    aspect: float | None = None
    projection: Matrix | None = None

    @staticmethod
    def from_opencv(size: Size, K: Matrix, R: Matrix = (0, 0, 0), t: Vector = (0, 0, 0),
                    distortion: Any = None, *, fisheye: bool = False) -> Camera:
        """The world point X is seen at K (R X + t). R is a matrix, or Rodrigues's vector."""
        camera: Camera = _core.from_opencv(size, K, R, t)
        camera.calibration = Calibration(size, Lens.from_opencv(K, distortion, fisheye=fisheye))
        return camera

    @staticmethod
    def from_matrices(view: Matrix, projection: Matrix) -> Camera:
        """From OpenGL's pair: the point X is at projection @ view @ X in clip space."""
        camera: Camera = _core.from_matrices(view, projection)
        return camera

    @staticmethod
    def from_pose(pose: Matrix, **fields: Any) -> Camera:
        """From a 4 x 4 camera-to-world matrix that looks down -z with y up, as in pyrender, glTF
        and Blender. The rest, such as `fov`, is as for Camera()."""
        matrix = numbers(pose, "pose")
        if matrix.shape not in ((4, 4), (3, 4)):
            raise ValueError(f"pose must be a 4 x 4 matrix, not of shape {matrix.shape}")
        _, up, backward, eye = matrix[:3].T.astype(float)
        return Camera(eye, eye - backward, up, **fields)

    @staticmethod
    def framing(scene: Any, size: Size = (1, 1)) -> Camera:
        """A three-quarter view that the scene fills, in a picture of this shape or a wider one."""
        camera: Camera = _core.framed(None, scene, size)
        return camera

    def framed(self, scene: Any, size: Size = (1, 1)) -> Camera:
        """One that looks the same way, from where the scene fills the picture."""
        camera: Camera = _core.framed(self, scene, size)
        return camera

    def orbited(self, degrees: float) -> Camera:
        """One that is turned about `up` through `target`, anticlockwise from above."""
        camera: Camera = _core.orbited(self, degrees)
        return camera

    def project(self, points: Any, size: Size | None = None) -> Array:
        """The x, y and depth of each of the points, whose shape is (..., 3); NaN if the lens cannot
        see that way. `size` is by default the calibration's."""
        places = numbers(points, "points")
        if places.shape[-1:] != (3,):
            raise ValueError(f"points must have shape (..., 3), not {places.shape}")
        if size is None and self.calibration is not None:
            size = self.calibration.size
        return np.reshape(_core.project(self, places.reshape(-1, 3), size), places.shape)

    def save(self, path: Path) -> None:
        """Writes JSON that load_cameras() and `weft render --camera` read."""
        _core.save_camera(path, self)


def load_cameras(path: Path, *, interior: Path | None = None,
                 confine_to: Path | None = None) -> list[Camera]:
    """Reads Weft's own JSON of one camera or a list, or anything that load_poses() does."""
    return _core.load_cameras(path, dict(interior=interior, confine_to=confine_to))


def load_poses(path: Path, *, interior: Path | None = None,
               confine_to: Path | None = None) -> dict[str, Camera]:
    """The camera of each photograph of COLMAP, OpenSfM, nerfstudio or an omega-phi-kappa table.

    `interior` is a table's file of lenses; by default, the one beside it.
    """
    return dict(_core.load_poses(path, dict(interior=interior, confine_to=confine_to)))
