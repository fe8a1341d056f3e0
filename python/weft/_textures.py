"""Images that have been made ready for filtering."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _core
from ._base import Array, Color, Filter, Holder, Kernel, Size, Wrap
from ._images import numbers, picture


class Texture(Holder):
    """An image, or the path of one, with its pyramid. It keeps a copy of the pixels.

    Say `linear` for integers that are not sRGB colours, such as a normal map's. `wrap` is what lies
    beyond its edges, for both axes or as (u, v), and `border` is the colour for "border".
    """

    _linear = False

    def __init__(self, image: Any, *, linear: bool = False,
                 wrap: Wrap | tuple[Wrap, Wrap] = "repeat", border: Color = "transparent",
                 ignore_alpha: bool = False) -> None:
        paired = isinstance(wrap, (tuple, list)) and len(wrap) == 2
        wrap_u, wrap_v = (wrap[0], wrap[1]) if paired else (wrap, wrap)
        self._linear = bool(linear)
        self._handle = _core.Texture(
            picture(image, "image"), "linear" if linear else "srgb",
            dict(wrap_u=wrap_u, wrap_v=wrap_v, border=border, ignore_alpha=ignore_alpha))

    @property
    def size(self) -> Size:
        """(width, height)"""
        width, height = self._handle.size()
        return width, height

    def update(self, image: Any, *, linear: bool | None = None) -> None:
        """Takes new pixels, such as a video's next frame, for all that use this texture."""
        self._linear = self._linear if linear is None else bool(linear)
        self._handle.update(picture(image, "image"), "linear" if self._linear else "srgb")

    def sample(self, uv: Any, dx: Any = 0, dy: Any = 0, *, filter: Filter = "trilinear",
               kernel: Kernel = "cubic") -> Array:
        """Linear, premultiplied RGBA at each uv, whose shape is (..., 2).

        (0, 0) is the image's top left corner, and (1, 1) its bottom right. `dx` and `dy` are how
        much uv changes one pixel to the right and down, which says how much to filter.
        """
        places = numbers(uv, "uv")
        if places.shape[-1:] != (2,):
            raise ValueError(f"uv must have shape (..., 2), not {places.shape}")
        parts = (np.broadcast_to(numbers(part, name), places.shape).reshape(-1, 2)
                 for part, name in ((places, "uv"), (dx, "dx"), (dy, "dy")))
        colors: Array = self._handle.sample(*parts, dict(filter=filter, kernel=kernel))
        return colors.reshape(*places.shape[:-1], 4)

    def _state(self) -> dict[str, Any]:
        image, encoding = self._handle.image()
        return dict(image=image, encoding=encoding, options=self._handle.options())

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Texture:
        texture = cls._holding(_core.Texture(state["image"], state["encoding"], state["options"]))
        texture._linear = state["encoding"] == "linear"
        return texture

    def __repr__(self) -> str:
        return "<Texture of {} x {}>".format(*self.size)


class Panorama(Holder):
    """Light from all around, filtered once for every roughness.

    It is "studio", or an equirectangular image or its path, whose centre is toward -z.
    """

    def __init__(self, image: Any = "studio") -> None:
        studio = isinstance(image, str) and image == "studio"
        self._handle = (_core.Panorama.studio() if studio
                        else _core.Panorama(picture(image, "panorama"), "srgb"))

    def _state(self) -> dict[str, Any]:
        return dict(image="studio" if self._handle.is_studio() else self._handle.image()[0])

    def __repr__(self) -> str:
        return "Panorama('studio')" if self._handle.is_studio() else "<Panorama>"
