"""Writing images, and their files in memory."""

from __future__ import annotations

from typing import Any

from . import _core
from ._base import Array, Path
from ._images import encoding_of, picture
from ._sources import ImageSource


def save_image(path: Path, image: Any, *, quality: int | None = None, data: bool = False,
               compress: bool = True, overviews: bool = False, threads: int = 0) -> None:
    """Writes .png, .jpg, .webp, .tif, .exr, .pfm or .npy, as the name says.

    `quality` is from 1 to 100. Without it a JPEG has 92, and a WebP is lossless. With `data`, an
    array's channels are plain numbers, and none is alpha. `compress` and `overviews` are a TIFF's.
    An ImageSource goes with its metadata, and to a TIFF may be of any size.
    """
    options = dict(quality=quality, compress=compress, overviews=overviews, threads=threads)
    if isinstance(image, ImageSource):
        image._handle.save(path, options)
    else:
        image = picture(image, "image")
        _core.save_image(path, image, encoding_of(image, False, data), options)


def encode_image(format: str, image: Any, *, quality: int | None = None,
                 data: bool = False) -> bytes:
    """As save_image() of an array, to memory. The format is an extension, such as "png"."""
    image = picture(image, "image")
    return _core.encode_image(format, image, encoding_of(image, False, data), dict(quality=quality))


def decode_image(file: bytes, *, data: bool = False, layer: str | None = None,
                 exif_orientation: bool = True, max_pixels: int | None = None) -> Array:
    """As load_image(), from a file's bytes."""
    return _core.decode_image(bytes(memoryview(file)), dict(
        data=data, layer=layer, exif_orientation=exif_orientation, max_pixels=max_pixels))
