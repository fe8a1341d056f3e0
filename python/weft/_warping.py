"""Mappings between images, and warping by them."""

from __future__ import annotations

import copy
import os
from typing import Any, Iterable, Literal, overload

import numpy as np

from . import _core
from ._base import Array, Color, Filter, Kernel, Matrix, Recipe, Size, Vector, Wrap
from ._cameras import Lens
from ._images import NATIVE, encoding_of, numbers, picture
from ._sources import ImageSource


class Mapping(Recipe):
    """Takes places in a source image to places in an output. It never changes.

    `matrix` is 2 x 3 or 3 x 3, as cv2.warpAffine and cv2.warpPerspective take it.
    """

    def __init__(self, matrix: Matrix = ((1, 0, 0), (0, 1, 0))) -> None:
        self._make("of_matrix", [matrix])

    def _make(self, step: str, arguments: list[Any]) -> None:
        self._handle: Any = getattr(_core.Mapping, step)(
            *(each._handle if isinstance(each, Mapping) else each for each in arguments))
        self._step = step
        self._arguments = [a if isinstance(a, Mapping) else copy.deepcopy(a) for a in arguments]

    @classmethod
    def rotation(cls, degrees: float, center: Vector = (0, 0)) -> Mapping:
        """Anticlockwise in the picture."""
        return cls._made("rotation", degrees, center)

    @classmethod
    def resizing(cls, source: Size, output: Size) -> Mapping:
        """Stretches a whole image of one size over one of another."""
        x, y = np.divide(_core.size(output), _core.size(source))
        return cls([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2]])

    @classmethod
    def fit(cls, source: Any, target: Any, model: Literal[
            "affine", "bilinear", "projective", "poly2", "poly3"] = "projective") -> Mapping:
        """Through pairs of points, each (n, 2), by least squares if there are more than needed."""
        return cls._made("fit", str(model), _points(source, "source"), _points(target, "target"))

    @classmethod
    def mesh(cls, source: Any, target: Any, *, smooth: bool = False) -> Mapping:
        """From a grid of control points, of shape (rows, columns, 2), and where each goes.

        Cells are bilinear, or with `smooth` follow a spline. Outside the grid nothing is drawn.
        """
        shape = numbers(source, "source").shape
        if len(shape) != 3 or 0 in shape or numbers(target, "target").shape != shape:
            raise ValueError("source and target must both have shape (rows, columns, 2)")
        return cls._made("mesh", shape[1::-1], _points(source, "source"), _points(target, "target"),
                         smooth)

    @classmethod
    def coordinates(cls, map: Any, map_y: Any = None) -> Mapping:
        """From the source's x and y for each pixel of the output, as cv2.remap takes them: one
        array of shape (height, width, 2), or two. NaN is nowhere."""
        places = numbers(map, "map")
        if map_y is not None:
            if numbers(map_y, "map_y").shape != places.shape:
                raise ValueError(f"map_y must have the shape of map, {places.shape}")
            places = np.stack([places, map_y], axis=-1)
        if places.ndim != 3 or places.shape[2] != 2:
            raise ValueError(f"map must have shape (height, width, 2), not {places.shape}")
        return cls._made("coordinates", places.astype(np.float32, copy=False))

    @classmethod
    def undistort(cls, lens: Lens) -> Mapping:
        """From a photograph through the lens to a pinhole's picture."""
        return cls._made("undistort", lens)

    @classmethod
    def distort(cls, lens: Lens) -> Mapping:
        """From a pinhole's picture to a photograph through the lens."""
        return cls._made("distort", lens)

    def then(self, following: Mapping | Matrix) -> Mapping:
        """This mapping, and then another."""
        return self._made(
            "then", self, following if isinstance(following, Mapping) else Mapping(following))

    def prepared(self, size: Size) -> Mapping:
        """The same, worked out once for an output of this size, as for a video's frames."""
        return self._made("prepared", self, _core.size(size))

    def fitted(self, source: Size) -> Mapping:
        """The same, moved so that all of a source of this size lands in the output."""
        return self._made("fitted", self, _core.size(source))

    @property
    def size(self) -> Size | None:
        """The output that it was prepared, fitted or given coordinates for: warp()'s default."""
        last = self._arguments[-1]
        if self._step == "coordinates":
            return last.shape[1], last.shape[0]
        if self._step == "fitted":
            return _core.size(self._arguments[0]._handle.fitted_size(last))
        return last if self._step == "prepared" else None

    @property
    def matrix(self) -> Array | None:
        """3 x 3, if it is affine or projective."""
        matrix: Array | None = self._handle.matrix()
        return matrix

    def __repr__(self) -> str:
        if self.matrix is not None:
            return f"Mapping({self.matrix.round(9).tolist()})"
        parts = (f"<array {a.shape}>" if isinstance(a, np.ndarray) else repr(a)
                 for a in self._arguments)
        return f"Mapping.{self._step}({', '.join(parts)})"


def _points(value: Any, name: str) -> Array:
    points = numbers(value, name)
    if points.ndim < 2 or points.shape[-1] != 2:
        raise ValueError(f"{name} must be points, of shape (..., 2), not {points.shape}")
    return points.reshape(-1, 2)


def _to_warp(image: Any, name: str) -> tuple[Array, Any, bool]:
    """The image in a type that the library has, its own type, and whether it must be data."""
    if isinstance(image, (str, os.PathLike)) or hasattr(image, "convert"):
        image = picture(image, name)
    array = numbers(image, name)
    if array.dtype.kind in "fb" or array.dtype in NATIVE or array.dtype.newbyteorder() in NATIVE:
        return picture(array, name), array.dtype, False
    if array.size and max(-int(array.min()), int(array.max())) > 1 << 24:
        raise ValueError(f"{name}'s integers must be within 2**24, as they are warped in float32")
    return array.astype(np.float32), array.dtype, True


def _as_type(result: Array, dtype: Any) -> Array:
    if dtype.kind == "b":
        return result > 127
    if dtype.kind in "iu" and result.dtype.kind == "f":
        result = np.rint(result).clip(np.iinfo(dtype).min, np.iinfo(dtype).max)
    return result.astype(dtype, copy=False)


def _check_lazy(**keywords: Any) -> None:
    for name, value in keywords.items():
        if value is not None and value is not False:
            raise ValueError(f"{name} is not for an ImageSource; say how it is stored when opening "
                             "it, and read() or save_image() the result")


Method = Literal["inverse", "pp", "pp-corrected", "splat", "two-pass"]


@overload
def warp(image: ImageSource, mapping: Mapping | Matrix,  # type: ignore[misc]
         size: Size | None = ..., *,
         filter: Filter | None = ..., kernel: Kernel | None = ..., wrap: Wrap | None = ...,
         background: Color | None = ..., method: Method | None = ...) -> ImageSource: ...


@overload
def warp(image: Any, mapping: Mapping | Matrix, size: Size | None = ..., *,
         filter: Filter | None = ..., kernel: Kernel | None = ..., wrap: Wrap | None = ...,
         background: Color | None = ..., linear: bool = ..., data: bool = ...,
         method: Method | None = ..., out: Array | None = ..., threads: int = ...) -> Array: ...


def warp(image: Any, mapping: Mapping | Matrix, size: Size | None = None, *,
         filter: Filter | None = None, kernel: Kernel | None = None, wrap: Wrap | None = None,
         background: Color | None = None, linear: bool = False, data: bool = False,
         method: Method | None = None, out: Array | None = None, threads: int = 0) -> Any:
    """Warps an image by a Mapping, or by a matrix from source to output, into one of its type.

    `size` is by default that of `out`, the mapping or the image. The default filter, "ewa", neither
    aliases nor blurs at any scale. `wrap` says what lies around the image, by default `background`.

    Integers are filtered in linear light, unless `linear` says that they already are, which is how
    OpenCV takes them. A second or fourth channel is alpha. With `data` the channels are plain
    numbers, of any count, as they always are for signed and wider integers.

    The warp of an ImageSource is another, with as much of its metadata as still holds.
    """
    if isinstance(image, ImageSource):
        _check_lazy(linear=linear, data=data, out=out)
        mapping = mapping if isinstance(mapping, Mapping) else Mapping(mapping)
        return ImageSource._made("warp", image, mapping, copy.deepcopy(background), dict(
            size=mapping.size if size is None else size, filter=filter, kernel=kernel, wrap=wrap,
            method=method))
    source, dtype = image, None
    if type(image) is not np.ndarray or image.dtype not in NATIVE:
        source, dtype, numeric = _to_warp(image, "image")
        data = data or numeric
    how: Any = mapping
    if isinstance(mapping, Mapping):
        how, size = mapping._handle, mapping.size if size is None and out is None else size
    target = out
    if isinstance(out, np.ndarray):
        if out.dtype not in NATIVE and out.dtype == dtype:
            target = np.empty(out.shape, source.dtype)
        elif np.may_share_memory(out, source):
            source = source.copy()
    result = _core.warp(source, encoding_of(source, linear, data), how, background, target, dict(
        size=size, filter=filter, kernel=kernel, wrap=wrap, method=method, threads=threads))
    if out is not None:
        if target is not out:
            out[...] = _as_type(result, dtype)
        return out
    if source.ndim > result.ndim:
        result.shape += (1,)
    return result if dtype is None else _as_type(result, dtype)


def mosaic(images: Iterable[Any], placements: Iterable[Mapping | Matrix], *,
           size: Size | None = None, feather: float | None = None, filter: Filter = "ewa",
           kernel: Kernel = "cubic", background: Color | None = None, linear: bool = False,
           data: bool = False, threads: int = 0) -> Any:
    """Joins images, each placed on a shared plane by a matrix, and fades them where they overlap.

    The result holds them all, or with `size` starts at the plane's origin. A piece reaches full
    weight `feather` pixels in from its edges, by default at its middle. Where there is none, the
    result is transparent. If any image is an ImageSource, so is the result. The rest is as for
    warp().
    """
    images = list(images)
    matrices = [each.matrix if isinstance(each, Mapping) else each for each in placements]
    if not images or len(images) != len(matrices):
        raise ValueError("images and placements must be lists of one length, at least 1")
    if any(isinstance(image, ImageSource) for image in images):
        sources = [image if isinstance(image, ImageSource)
                   else ImageSource(image, linear=linear, data=data) for image in images]
        return ImageSource._made(
            "mosaic", sources, [numbers(each, "each placement").copy() for each in matrices],
            copy.deepcopy(background),
            dict(size=size, feather=feather, filter=filter, kernel=kernel))
    pieces = [_to_warp(image, "each of images") for image in images]
    first, dtype, numeric = pieces[0]
    return _as_type(_core.mosaic(
        [piece[0] for piece in pieces], matrices, encoding_of(first, linear, data or numeric),
        background, dict(size=size, feather=feather, filter=filter, kernel=kernel,
                         threads=threads)), dtype)
