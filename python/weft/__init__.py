"""Weft: a CPU renderer and image warper. Arrays in, arrays out.

    scene = weft.load_scene("helmet.glb")
    frame = weft.Renderer().render(scene, outputs=["depth"])
    frame.save("helmet.png")

The world is right-handed with y up. Row 0 of an image is its top, and pixel centres are at whole
numbers, as in OpenCV. A size is (width, height). Images of integers are sRGB and those of floats
are linear light, as are colours given by numbers; "white" and "#rrggbb" are understood too.
"""

from ._base import Error, FileWarning
from ._cameras import Calibration, Camera, Lens, load_cameras, load_poses
from ._cluster import render_on_cluster
from ._core import version as __version__
from ._image_files import decode_image, encode_image, save_image
from ._images import load_image
from ._lights import Environment, Fog, Ground, Light, Projector, ShadowMaps
from ._materials import DrawState, Material, TextureMap
from ._meshes import Mesh
from ._rendering import Frame, Renderer
from ._scenes import Clip, Object, Scene, load_scene
from ._sources import Band, ImageSource, Metadata, open_image, orthophoto
from ._textures import Panorama, Texture
from ._views import Morpher, View, load_views
from ._warping import Mapping, mosaic, warp

__all__ = [
    "Band", "Calibration", "Camera", "Clip", "DrawState", "Environment", "Error", "FileWarning",
    "Fog", "Frame", "Ground", "ImageSource", "Lens", "Light", "Mapping", "Material", "Mesh",
    "Metadata", "Morpher", "Object", "Panorama", "Projector", "Renderer", "Scene", "ShadowMaps",
    "Texture", "TextureMap", "View", "__version__", "decode_image", "encode_image", "load_cameras",
    "load_image", "load_poses", "load_scene", "load_views", "mosaic", "open_image", "orthophoto",
    "render_on_cluster", "save_image", "warp",
]

# Pickles and tracebacks then name them as users do, whichever file they are in.
for _name in __all__:
    if callable(globals()[_name]):
        globals()[_name].__module__ = __name__

from ._base import restore as _restore, warn as _warn  # noqa: E402, F401

_restore.__module__ = __name__
_restore.__qualname__ = "_restore"
