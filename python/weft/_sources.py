"""Lazy images, what they carry, and orthophotos."""

from __future__ import annotations

import dataclasses
import operator
import os
from typing import Any, Iterable, Literal, NamedTuple, Sequence

import numpy as np

from . import _core
from ._base import Array, Filter, Kernel, Matrix, Path, Pickled, Recipe, Size
from ._images import encoding_of, numbers, picture


class Band(NamedTuple):
    """What one channel measures: the stored value times `scale`, plus `offset`, in `unit`."""

    name: str = ""
    scale: float = 1.0
    offset: float = 0.0
    unit: str = ""


@dataclasses.dataclass(frozen=True, eq=False)
class Metadata(Pickled):
    """What an image's file says besides its pixels. Change it with dataclasses.replace().

    `to_world` is 2 x 3, from a column and row to a map's x and y, with pixel centres at whole
    numbers. `system` is that map's, as GeoTIFF's keys: EPSG:32633 is {1024: 1, 3072: 32633}.
    `no_data` is the stored value that marks a missing one; in floats those are read as NaN.
    `resolution` is in pixels an inch, across and down.
    """

    to_world: Matrix | None = None
    system: dict[int, int | str | tuple[float, ...]] = dataclasses.field(default_factory=dict)
    no_data: float | None = None
    bands: Sequence[Band] = ()
    resolution: tuple[float, float] | None = None
    exif: bytes = dataclasses.field(default=b"", repr=False)
    xmp: str = dataclasses.field(default="", repr=False)

    def _state(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}


class ImageSource(Recipe):
    """An image whose pixels are read or worked out only when they are wanted. It never changes.

    open_image() and orthophoto() give one, and so do warp() and mosaic() of one. `np.asarray(it)`
    reads it whole, `it[top:bottom, left:right]` reads a part, and save_image() writes it with its
    metadata. Made from an array it keeps a copy, and is missing where `mask` is false. It is
    pickled as the steps that made it, so its files must be there when it is loaded.
    """

    def __init__(self, image: Any, *, mask: Any = None, metadata: Metadata | None = None,
                 linear: bool = False, data: bool = False) -> None:
        pixels = np.array(picture(image, "image"))
        known = None if mask is None else (numbers(mask, "mask") != 0) * np.uint8(255)
        self._make("holding", [pixels, encoding_of(pixels, linear, data), known])
        if metadata is not None:
            vars(self).update(vars(self._copy().with_metadata(metadata)))

    def _copy(self) -> ImageSource:
        copy = object.__new__(ImageSource)
        vars(copy).update(vars(self))
        return copy

    def _make(self, step: str, arguments: list[Any]) -> None:
        def handles(value: Any) -> Any:
            if isinstance(value, list):
                return [handles(each) for each in value]
            return getattr(value, "_handle", value)

        self._handle: Any = getattr(_core.ImageSource, step)(*handles(arguments))
        self._step, self._arguments = step, arguments
        self._width, self._height, self._channels, self._type, self._masked = self._handle.facts()

    @property
    def size(self) -> Size:
        """(width, height)"""
        return self._width, self._height

    @property
    def shape(self) -> tuple[int, ...]:
        """That of its array."""
        return (self._height, self._width, self._channels)[:3 if self._channels > 1 else 2]

    @property
    def dtype(self) -> np.dtype[Any]:
        """That of its array."""
        return np.dtype(self._type)

    @property
    def metadata(self) -> Metadata:
        """What its file said, as far as that still holds."""
        fields = self._handle.metadata()
        fields["bands"] = tuple(Band(*band) for band in fields["bands"])
        return Metadata(**fields)

    def with_metadata(self, metadata: Metadata) -> ImageSource:
        """The same pixels and mask, with other metadata."""
        if not isinstance(metadata, Metadata):
            raise TypeError(f"metadata must be a Metadata, not {type(metadata).__name__}")
        return self._made("with_metadata", self, metadata)

    def read(self, region: tuple[int, int, int, int] | None = None, *, threads: int = 0) -> Array:
        """Its pixels, as load_image() would give them; or those of (x, y, width, height)."""
        x, y, *size = (0, 0, *self.size) if region is None else region
        pixels: Array = self._handle.read(x, y, size, False, threads)
        return pixels

    def read_mask(self, region: tuple[int, int, int, int] | None = None, *,
                  threads: int = 0) -> Array | None:
        """True where its mask shows a pixel, or None if it has no mask."""
        x, y, *size = (0, 0, *self.size) if region is None else region
        return self._handle.read(x, y, size, True, threads) != 0 if self._masked else None

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("an ImageSource has no array to share; it must be read")
        return self.read() if dtype is None else self.read().astype(dtype, copy=False)

    def __getitem__(self, key: Any) -> Any:
        """By whole numbers and slices, as an array is. It reads the rectangle that holds them."""
        keys = key if isinstance(key, tuple) else (key,)
        if any(each is Ellipsis for each in keys):
            at = next(i for i, each in enumerate(keys) if each is Ellipsis)
            keys = (*keys[:at], *[slice(None)] * (len(self.shape) + 1 - len(keys)), *keys[at + 1:])
        keys = (*keys, slice(None), slice(None))[:max(len(keys), 2)]
        rows, columns = (_span(keys[axis], self.shape[axis]) for axis in (0, 1))
        pixels = self.read((columns[0], rows[0], columns[1], rows[1]))
        return pixels[(rows[2], columns[2], *keys[2:])]

    def __repr__(self) -> str:
        return f"<ImageSource of shape {self.shape}, {self._type}>"


def _span(key: Any, length: int) -> tuple[int, int, int | slice]:
    """Where what a key takes starts, its length, and the key that takes it from there."""
    if not isinstance(key, slice):
        if not -length <= operator.index(key) < length:
            raise IndexError(f"index {key} is outside an axis of {length}")
        return operator.index(key) % length, 1, 0
    taken = range(length)[key]
    if not taken:
        return 0, 1, slice(0)
    first, last = sorted((taken[0], taken[-1]))
    return first, last - first + 1, slice(None, None, taken.step)


def _absolute(path: Any) -> Any:
    return os.path.abspath(path) if isinstance(path, (str, os.PathLike)) else path


def open_image(path: Path, *, data: bool = False, linear: bool = False, layer: str | None = None,
               exif_orientation: bool = True, overviews: bool = False, memory: int = 1024,
               confine_to: Path | None = None, max_pixels: int | None = None) -> ImageSource:
    """As load_image(), but lazy, and with the file's metadata. A TIFF may be of any size.

    `memory` is the megabytes for its tiles, and those of all that is made from it. `overviews`
    takes a TIFF's own coarser levels. `linear` and `data` are as for warp().
    """
    return ImageSource._made("open", _absolute(path), linear, memory, dict(
        data=data, layer=layer, exif_orientation=exif_orientation, overviews=overviews,
        confine_to=_absolute(confine_to), max_pixels=max_pixels))


def orthophoto(photos: Iterable[Path], cameras: Path, heights: Path, *,
               resolution: float | None = None,
               bounds: tuple[float, float, float, float] | None = None,
               filter: Filter | None = None, kernel: Kernel | None = None,
               no_data: float | None = None, data: bool = False, interior: Path | None = None,
               axes: Literal["grid", "enu"] | None = None, overviews: bool = False,
               memory: int = 1024, confine_to: Path | None = None) -> ImageSource:
    """Lays aerial photographs on georeferenced heights, as `weft ortho` does with such flags.

    `cameras` is any file that load_poses() reads. The result is masked where no photo sees the
    ground. `save_image(path, it, overviews=True)` writes the command's file.
    """
    if isinstance(photos, (str, os.PathLike)):
        photos = [photos]
    return ImageSource._made(
        "orthophoto", [_absolute(photo) for photo in photos], _absolute(cameras),
        _absolute(heights),
        dict(resolution=resolution, bounds=bounds, filter=filter, kernel=kernel, no_data=no_data),
        memory, dict(data=data, interior=_absolute(interior), axes=axes, overviews=overviews,
                     confine_to=_absolute(confine_to)))
