"""Images are arrays of shape (height, width) or (height, width, channels)."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from . import _core
from ._base import Array, Path

NATIVE = frozenset(map(np.dtype, ("uint8", "uint16", "float32")))


def numbers(value: Any, name: str) -> Array:
    """Any array of real numbers, with no copy if it is one."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} must be an array, with rows of one length") from error
    if array.dtype.kind not in "biuf":
        found = f"one of {array.dtype}" if array.ndim else type(value).__name__
        raise TypeError(f"{name} must be an array of numbers, not {found}")
    return array


def picture(value: Any, name: str) -> Array:
    """As the library takes colours. A path is read, and other integers must fit in bytes."""
    if isinstance(value, (str, os.PathLike)):
        return load_image(value)
    if getattr(value, "mode", "RGB") in ("P", "CMYK", "YCbCr") and hasattr(value, "convert"):
        value = value.convert("RGBA" if "transparency" in value.info else "RGB")
    array = numbers(value, name)
    if array.dtype in NATIVE:
        return array
    if array.dtype.kind == "f":
        return array.astype(np.float32)
    if array.dtype.kind == "b":
        return array * np.uint8(255)
    if array.dtype.newbyteorder() in NATIVE:
        return array.astype(array.dtype.newbyteorder())
    if array.size and (array.min() < 0 or array.max() > 255):
        raise ValueError(f"{name} is of {array.dtype}, so its values must be from 0 to 255; for "
                         "more, use uint16 or floats")
    return array.astype(np.uint8)


def encoding_of(image: Array, linear: bool, data: bool) -> str:
    """Two channels of floats are data, as in a field of flow, and so are more than four."""
    channels = image.shape[2] if image.ndim == 3 else 1
    if data or channels > 4 or (channels == 2 and image.dtype.kind == "f"):
        return "data"
    return "linear" if linear else "srgb"


def load_image(path: Path, *, data: bool = False, layer: str | None = None,
               exif_orientation: bool = True, confine_to: Path | None = None,
               max_pixels: int | None = None) -> Array:
    """Reads PNG, JPEG, WebP, TIFF, GIF, AVIF, HEIC, TGA, BMP, HDR, EXR, PFM or .npy.

    It keeps the file's channels and depth, with red first. Colours with a profile become sRGB,
    unless `data` asks for the stored numbers. `layer` names a part of an EXR. A calibrated
    photograph needs `exif_orientation=False`. No file outside `confine_to` is read.
    """
    return _core.load_image(path, dict(data=data, layer=layer, exif_orientation=exif_orientation,
                                       confine_to=confine_to, max_pixels=max_pixels))
