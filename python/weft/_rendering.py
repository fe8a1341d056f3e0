"""Drawing scenes into arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Iterable, Literal

import numpy as np

from . import _core
from ._base import Array, Color, Error, Filter, Kernel, OneAtATime, Path, Pickled, Shading, Size
from ._cameras import Camera
from ._image_files import encode_image, save_image
from ._images import NATIVE
from ._scenes import Scene

# The type of each output, and the axes that it has after height and width.
_OUTPUTS: dict[str, tuple[Any, tuple[int, ...]]] = {
    "depth": (np.float32, ()), "normals": (np.float32, (3,)), "object_ids": (np.int32, ()),
    "face_ids": (np.int32, ()), "barycentrics": (np.float32, (3,)), "unseen": (np.uint8, ())}
_LONGEST_SIDE = 16384


@dataclass(repr=False, eq=False)
class Frame:
    """What a camera saw. Those of a list of cameras are stacked along a first axis.

    All but `color` are None unless they were asked for. They describe the one surface at each
    pixel's centre, so they are never blended.

    depth         float32: the distance along the camera's axis, or 0 where there is nothing
    normals       3 x float32: in the world, on the side that is seen
    object_ids    int32: -1 where there is nothing
    face_ids      int32
    barycentrics  3 x float32: the weights of the face's corners
    unseen        uint8: 255 where no projector reaches
    holes         uint8: of a view that was interpolated, 255 where no other saw a surface
    """

    color: Any = None
    depth: Any = None
    normals: Any = None
    object_ids: Any = None
    face_ids: Any = None
    barycentrics: Any = None
    unseen: Any = None
    holes: Any = None
    _stacked: bool = False

    def _arrays(self) -> dict[str, Array]:
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}

    def __getitem__(self, index: int) -> Frame:
        """One camera's, of a list."""
        if not self._stacked:
            raise TypeError("this is one camera's frame; its pixels are in .color")
        arrays: dict[str, Any] = {name: array[index] for name, array in self._arrays().items()}
        return Frame(**arrays, _stacked=isinstance(index, slice))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.color, dtype) if copy else np.asarray(self.color, dtype)

    def save(self, path: Path, *, quality: int | None = None) -> None:
        """Writes the colour, as save_image() does."""
        save_image(path, self.color, quality=quality)

    def _repr_png_(self) -> bytes | None:
        """A notebook shows the colour, of up to four frames side by side."""
        if self.color is None or self.color.size == 0:
            return None
        return encode_image("png", np.hstack(list(self.color[:4])) if self._stacked else self.color)

    def __repr__(self) -> str:
        parts = (f"{name} {array.shape} {array.dtype}" for name, array in self._arrays().items())
        return f"<Frame: {', '.join(parts)}>"


def _given_arrays(out: Any) -> dict[str, Array]:
    given = (out._arrays() if isinstance(out, Frame)
             else dict(out) if isinstance(out, dict) else dict(color=out))
    for name, array in given.items():
        if name != "color" and name not in _OUTPUTS:
            raise ValueError(f"out has {name!r}, but can have color, {', '.join(_OUTPUTS)}")
        if not isinstance(array, np.ndarray):
            raise TypeError(f"out must be an array, a dict of arrays or a Frame, not "
                            f"{type(array).__name__}")
    return given


def _check_given(name: str, array: Array, shape: tuple[int, ...]) -> None:
    if name == "color":
        fits = array.shape[:len(shape)] == shape and array.shape[len(shape):] in (
            (), (1,), (2,), (3,), (4,))
        typed, wanted = array.dtype in NATIVE, f"uint8, uint16 or float32 of shape {(*shape, 4)}"
    else:
        dtype, axes = _OUTPUTS[name]
        fits, typed = array.shape == shape + axes, array.dtype == dtype
        wanted = f"{np.dtype(dtype)} of shape {shape + axes}"
    if not fits or not typed:
        raise (ValueError if typed else TypeError)(
            f"out's {name} must be {wanted}, not {array.dtype} of shape {array.shape}")
    if not array.flags.writeable:
        raise ValueError(f"out's {name} must be writable")


def _arrays_for(shape: tuple[int, ...], given: dict[str, Array], outputs: Any, channels: int,
                dtype: Any) -> dict[str, Array]:
    for name, array in given.items():
        _check_given(name, array, shape)
    if max(shape[-2:]) > _LONGEST_SIDE:
        raise Error(f"a frame's size is at most {_LONGEST_SIDE} pixels a side")
    if not hasattr(outputs, "__iter__"):
        raise TypeError(f"outputs must be a list of names, not {type(outputs).__name__}")
    arrays = dict(given)
    for name in [outputs] if isinstance(outputs, str) else outputs:
        if not isinstance(name, str) or (name != "color" and name not in _OUTPUTS):
            raise ValueError(f"outputs must be among {', '.join(_OUTPUTS)}, not {name!r}")
        if name != "color" and name not in arrays:
            arrays[name] = np.empty(shape + _OUTPUTS[name][1], _OUTPUTS[name][0])
    if channels not in (0, 1, 2, 3, 4):
        raise ValueError(f"channels must be from 0 to 4, not {channels!r}")
    if channels and "color" not in arrays:
        arrays["color"] = np.empty((*shape, channels), dtype)
        if arrays["color"].dtype not in NATIVE:
            raise TypeError(f"dtype must be uint8, uint16 or float32, not {np.dtype(dtype)}")
    return arrays


class Renderer(Pickled):
    """Draws scenes, and keeps its working memory from one frame to the next, so keep it.

    `threads` is 0 for every core; it never changes a picture. Threads that share a renderer take
    turns, so give each its own.
    """

    def __init__(self, threads: int = 0, *, isa: Literal["best", "avx512", "avx2", "sse4", "neon",
                                                         "portable"] = "best") -> None:
        asked = self._asked = dict(threads=threads, isa=isa)
        self._own = OneAtATime(lambda: _core.Renderer(asked))

    @property
    def threads(self) -> int:
        """How many it really uses. That is 1 in a process forked after work on several."""
        return int(self._own.call("execution")[0])

    @property
    def isa(self) -> str:
        """The instruction set that it uses."""
        return str(self._own.call("execution")[1])

    def render(self, scene: Scene, camera: Camera | Iterable[Camera] | None = None, *,
               size: Size | None = None, outputs: str | Iterable[str] = (), out: Any = None,
               channels: int = 4, dtype: Any = np.uint8, background: Color | None = None,
               antialiasing: int = 1, supersampling: int = 1, shading: Shading | None = None,
               filter: Filter | None = None, kernel: Kernel | None = None,
               interpolator: Literal["affine", "perspective", "pp", "pp-corrected"] | None = None,
               exposure: float | None = None, tone_curve: bool | None = None,
               ambient_occlusion: bool = False, line_width: float | None = None,
               point_size: float | None = None, depth_alpha: float | None = None) -> Frame:
        """Draws the scene from a camera, or from each of a list, into one stacked Frame.

        With no camera it takes the scene's first, or else frames the scene. `size` is by default
        that of `out`, or of a calibrated camera, or 1280 x 720. `outputs` names what to make beside
        colour: see Frame. Colour has `channels` of `dtype`, and 0 leaves it out. `out` is your own
        array for colour, or a dict or an earlier Frame of arrays to fill.

        `antialiasing` is 1, 4 or 8 samples along edges, and `supersampling` from 1 to 4 times as
        fine each way. `shading` and `filter` replace what the materials ask for.
        """
        if not isinstance(scene, Scene):
            if not hasattr(scene, "vertices"):
                raise TypeError(f"scene must be a weft.Scene, not {type(scene).__name__}")
            scene = Scene([scene])
        stacked = hasattr(camera, "__iter__")
        cameras: list[Any] = list(camera) if stacked else [camera]  # type: ignore[arg-type]
        if camera is None and scene.cameras:
            cameras = scene.cameras[:1]
        given = {} if out is None else _given_arrays(out)
        size = _size_for(size, given, cameras, stacked)
        if camera is None and not scene.cameras:
            cameras = [Camera.framing(scene, size)]
        shape = (len(cameras), size[1], size[0]) if stacked else size[::-1]
        arrays = _arrays_for(shape, given, outputs, channels, dtype)
        drawn = {name: np.ascontiguousarray(array) if name.endswith("ids") else array
                 for name, array in arrays.items()}
        self._own.call(
            "render", scene, cameras,
            [{name: array[i] for name, array in drawn.items()} for i in range(len(cameras))]
            if stacked else [drawn], size,
            dict(background=background, antialiasing=antialiasing, supersampling=supersampling,
                 shading=shading, filter=filter, kernel=kernel, interpolator=interpolator,
                 exposure=exposure, tone_curve=tone_curve, ambient_occlusion=ambient_occlusion,
                 line_width=line_width, point_size=point_size, depth_alpha=depth_alpha))
        for name in given:
            if drawn[name] is not given[name]:
                given[name][...] = drawn[name]
        return Frame(_stacked=stacked, **arrays)

    def _state(self) -> dict[str, Any]:
        return self._asked

    def __repr__(self) -> str:
        return f"Renderer(threads={self.threads}, isa={self.isa!r})"


def _size_for(size: Any, given: dict[str, Array], cameras: list[Any], stacked: bool) -> Size:
    if size is not None:
        return _core.size(size)
    for array in given.values():
        if array.ndim < 2 + stacked or 0 in array.shape[stacked:]:
            axes = "cameras, height, width" if stacked else "height, width"
            raise ValueError(f"out must have shape ({axes}, ...), not {array.shape}")
        return array.shape[1 + stacked], array.shape[stacked]
    sizes: set[Size] = {camera.calibration.size for camera in cameras
                        if getattr(camera, "calibration", None)}
    if len(sizes) > 1:
        raise ValueError("the cameras are calibrated for different sizes, so size must be given")
    return sizes.pop() if sizes else (1280, 720)
