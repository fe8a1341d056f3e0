"""Objects, scenes, and the files of models."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from . import _core
from ._base import Array, Color, Error, Matrix, Path, Record, Vector
from ._cameras import Camera
from ._lights import Environment, Fog, Ground, Light, Projector, ShadowMaps
from ._materials import Material
from ._meshes import Mesh


def _as_mesh(value: Any) -> Mesh:
    if isinstance(value, Mesh):
        return value
    if not hasattr(value, "vertices"):
        raise TypeError("mesh must be a weft.Mesh, or have vertices and faces, not "
                        + type(value).__name__)
    return Mesh(value)


def _as_material(value: Any) -> Any:
    if value is None or isinstance(value, Material) or hasattr(value, "__index__"):
        return value
    raise TypeError("material must be a weft.Material, or a place in the scene's materials, not "
                    + type(value).__name__)


@dataclass(repr=False, eq=False)
class Object(Record):
    """One instance of a Mesh, or of anything that has `vertices` and `faces`.

    With no `material` it is light grey. `transform` is 4 x 4, from the mesh to the world. `id` is
    what Frame.object_ids holds for it, by default its place in the scene; `first_face` is where its
    Frame.face_ids start.
    """

    mesh: Any
    material: Material | int | None = None
    transform: Matrix = ((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1))
    id: int | None = None
    first_face: int = 0
    casts_shadow: bool = True

    _makers = {"mesh": _as_mesh, "material": _as_material}


class Clip(NamedTuple):
    """One of a model's animations. Its times are in seconds."""

    name: str
    start: float
    duration: float


def _as_list(values: Any, name: str) -> list[Any]:
    if isinstance(values, (str, bytes)) or not hasattr(values, "__iter__"):
        raise TypeError(f"{name} must be a list, not {type(values).__name__}")
    return list(values)


def _as_environment(value: Any) -> Environment | None:
    return value if value is None or isinstance(value, Environment) else Environment(value)


@dataclass(repr=False, eq=False)
class Scene(Record):
    """What is drawn. Change it freely between frames: a frame is of the scene as the call found it.

    A bare mesh among the `objects` becomes an Object. `materials` lists those of a model that was
    read; an object's own need not be in it. With no light of any kind, a studio follows the camera.
    `environment` may be "studio", or a panorama's array or path. `key_shadows` lets the main light
    of either cast shadows. `cameras` are those that came with it.
    """

    objects: list[Object] = field(default_factory=list)
    materials: list[Material] = field(default_factory=list)
    lights: list[Light] = field(default_factory=list)
    ambient: Color | None = None
    environment: Any = None
    projectors: list[Projector] = field(default_factory=list)
    fog: Fog | None = None
    cameras: list[Camera] = field(default_factory=list)
    key_shadows: ShadowMaps | None = None
    ground: Ground | None = None
    up: Vector = (0, 1, 0)

    _makers = {
        "objects": lambda values: [value if isinstance(value, Object) else Object(value)
                                   for value in _as_list(values, "objects")],
        "materials": lambda values: _as_list(values, "materials"),
        "environment": _as_environment,
        "key_shadows": lambda value: ShadowMaps() if value is True
        else None if value is False else value,
    }

    def __post_init__(self) -> None:
        self._animation: _Animation | None = None

    def _checked(self, name: str, value: Any) -> Any:
        return value if name in ("objects", "materials") else super()._checked(name, value)

    @property
    def bounds(self) -> Array | None:
        """The least and the greatest x, y and z, as two rows; None if there is nothing to draw."""
        return _core.bounds(self)

    @property
    def clips(self) -> list[Clip]:
        """The animations of the model that it was read from."""
        return list(self._animation.clips) if self._animation else []

    def pose(self, seconds: float, clip: str | int = 0) -> None:
        """Moves what was read to where a clip has it, so long after its start.

        That sets the objects' meshes and transforms, and moves the model's lights and cameras.
        """
        names = [each.name for each in self.clips]
        index = names.index(clip) if isinstance(clip, str) and clip in names else clip
        if not self._animation or not isinstance(index, int) or not 0 <= index < len(names):
            raise Error(f"there is no animation {clip!r}; the scene has {names or 'none'}")
        self._animation.pose(index, seconds)

    def _state(self) -> dict[str, Any]:
        return dict(super()._state(), animation=self._animation and self._animation.state())

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Scene:
        fields = dict(state)
        animation = fields.pop("animation")
        scene = cls(**fields)
        scene._animation = animation and _Animation(**animation)
        return scene


@dataclass
class _Animation:
    """What a model's clips move. After pickling, its file is read again when it is first posed."""

    path: str
    options: dict[str, Any]
    clips: list[Clip]
    objects: list[Object]
    lights: list[Light]
    cameras: list[Camera]
    rig: Any = None

    def state(self) -> dict[str, Any]:
        return dict(vars(self), rig=None)

    def pose(self, clip: int, seconds: float) -> None:
        self.rig = self.rig or _core.load_scene(self.path, self.options)[2]
        if self.rig is None:
            raise Error(f"{self.path}: has lost its animations since it was read")
        objects, lights, cameras = self.rig.pose(clip, seconds)
        for own, (mesh, transform) in zip(self.objects, objects):
            own.mesh, own.transform = Mesh._holding(mesh), transform
        for light, moved in zip(self.lights, lights):
            light.position, light.direction = moved.position, moved.direction
        for camera, moved in zip(self.cameras, cameras):
            camera.eye, camera.target, camera.up = moved.eye, moved.target, moved.up


def load_scene(path: Path, *, time: float | None = None, animation: str | int | None = None,
               variant: str | int | None = None, confine_to: Path | None = None,
               allow_outside_buffers: bool = False, max_pixels: int | None = None,
               max_primitives: int | None = None, threads: int = 0) -> Scene:
    """Reads a glTF, GLB, OBJ, PLY, STL, OFF, 3MF, FBX or COLLADA model, or a scene file.

    `time` poses it by `animation`, and `variant` picks one of its sets of materials. No file
    outside `confine_to` is read. What is left out is said in a FileWarning.
    """
    options = dict(time=time, animation=animation, variant=variant, confine_to=confine_to,
                   allow_outside_buffers=allow_outside_buffers, max_pixels=max_pixels,
                   max_primitives=max_primitives, threads=threads)
    scene: Scene
    scene, clips, rig = _core.load_scene(path, options)
    if clips:
        scene._animation = _Animation(
            os.path.abspath(path), options, [Clip(*clip) for clip in clips], list(scene.objects),
            list(scene.lights), list(scene.cameras), rig)
    return scene
