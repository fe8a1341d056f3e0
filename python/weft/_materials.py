"""What surfaces are made of."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

from ._base import Color, Filter, Kernel, Matrix, Record, Shading
from ._textures import Texture


def as_texture(value: Any, **options: Any) -> Texture:
    return value if isinstance(value, Texture) else Texture(value, **options)


@dataclass(repr=False, eq=False)
class TextureMap(Record):
    """A texture as a material uses it. `transform` takes the mesh's (u, v, 1) to the texture's."""

    texture: Texture
    filter: Filter = "trilinear"
    kernel: Kernel = "cubic"
    pixelated: bool = False
    transform: Matrix = ((1, 0, 0), (0, 1, 0))
    use_second_uvs: bool = False

    _makers = {"texture": as_texture}


def _as_map(value: Any, linear: bool) -> TextureMap | None:
    if value is None or isinstance(value, TextureMap):
        return value
    return TextureMap(as_texture(value, linear=linear))


@dataclass(repr=False, eq=False)
class DrawState(Record):
    """A surface that has one is drawn in its turn, as in OpenGL. An offset of 1 makes a decal."""

    blend: Literal["none", "over", "add", "multiply"] = "none"
    depth_test: Literal["less", "less-equal", "equal", "greater-equal", "greater",
                        "always"] = "less-equal"
    depth_write: bool = True
    depth_offset: float = 0


_COLOR_MAPS = ("base", "specular", "emissive", "specular_color", "sheen_color")
_NUMBER_MAPS = ("shininess", "metallic_roughness", "normal", "occlusion", "specular_weight",
                "clearcoat", "clearcoat_roughness", "clearcoat_normal", "sheen_roughness",
                "transmission", "thickness")


@dataclass(repr=False, eq=False)
class Material(Record):
    """Each map multiplies the value that it is named for. It may be given as a TextureMap, a
    Texture, an array or a path, and is kept as the first.

    `specular` and `shininess` are for flat, gouraud and phong shading. `metallic`, `roughness`,
    and all from `ior` on, are for `shading="pbr"`, and mean what they do in glTF.
    """

    base_color: Color = (1, 1, 1, 1)
    base_map: Any = None
    shading: Shading = "phong"
    alpha_mode: Literal["opaque", "cutout", "blend"] = "opaque"
    alpha_cutoff: float = 0.5
    double_sided: bool = True
    only_projected: bool = False
    state: DrawState | None = None
    specular: Color = 0
    specular_map: Any = None
    shininess: float = 32
    shininess_map: Any = None
    metallic: float = 0
    roughness: float = 0.5
    metallic_roughness_map: Any = None
    emissive: Color = 0
    emissive_map: Any = None
    normal_map: Any = None
    normal_scale: float = 1
    occlusion_map: Any = None
    occlusion_strength: float = 1
    ior: float = 1.5
    specular_weight: float = 1
    specular_weight_map: Any = None
    specular_color: Color = 1
    specular_color_map: Any = None
    clearcoat: float = 0
    clearcoat_map: Any = None
    clearcoat_roughness: float = 0
    clearcoat_roughness_map: Any = None
    clearcoat_normal_map: Any = None
    clearcoat_normal_scale: float = 1
    sheen_color: Color = 0
    sheen_color_map: Any = None
    sheen_roughness: float = 0
    sheen_roughness_map: Any = None
    transmission: float = 0
    transmission_map: Any = None
    thickness: float = 0
    thickness_map: Any = None
    attenuation_color: Color = 1
    attenuation_distance: float | None = None

    _makers = {f"{name}_map": partial(_as_map, linear=name in _NUMBER_MAPS)
               for name in _COLOR_MAPS + _NUMBER_MAPS}
