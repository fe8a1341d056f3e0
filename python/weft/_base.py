"""Errors, the names of types, and what the classes share: checking, printing and pickling."""

from __future__ import annotations

import dataclasses
import os
import sys
import threading
import warnings
from typing import TYPE_CHECKING, Any, Callable, ClassVar, Literal, Sequence, TypeVar, Union

import numpy as np

from . import _core

if TYPE_CHECKING:
    Array = np.ndarray[Any, Any]
else:
    Array = np.ndarray
Path = Union[str, "os.PathLike[str]"]
Size = tuple[int, int]
Vector = Union[Sequence[float], Array]
Matrix = Union[Sequence[Sequence[float]], Sequence[float], Array]
Color = Union[str, float, Vector]
Filter = Literal["point", "bilinear", "bicubic", "trilinear", "aniso", "ewa"]
Kernel = Literal["gaussian", "cubic", "lanczos"]
Wrap = Literal["repeat", "mirror", "clamp", "border"]
Shading = Literal["unlit", "flat", "gouraud", "phong", "pbr"]
Self = TypeVar("Self", bound="Pickled")
Made = TypeVar("Made", bound="Recipe")

PICKLE_FORMAT = 1


class Error(RuntimeError):
    """Bad data. The message names the cause, and the file if there is one; `kind` sorts it."""

    kind: Literal["invalid_argument", "invalid_data", "unsupported", "over_limit", "not_found",
                  "denied", "io", "cancelled"] = "invalid_argument"


class FileWarning(UserWarning):
    """Something in a file was left out, as it was read, warped or written."""


def warn(message: str) -> None:
    """Blames the caller's own line, however deep in the package this is."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FileWarning, stacklevel=level)


class Pickled:
    """Pickles by names and arrays, with the format's version, so later releases can read it."""

    def _state(self) -> dict[str, Any]:
        raise NotImplementedError

    @classmethod
    def _from_state(cls: type[Self], state: dict[str, Any]) -> Self:
        return cls(**state)

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (PICKLE_FORMAT, type(self), self._state())


def restore(version: int, kind: type[Self], state: dict[str, Any]) -> Self:
    if version > PICKLE_FORMAT:
        raise Error(f"the pickled {kind.__name__} has format {version}, but this Weft reads up to "
                    f"{PICKLE_FORMAT}")
    return kind._from_state(state)


class Recipe(Pickled):
    """Never changes, and is pickled as the step that makes it again."""

    _step: str
    _arguments: list[Any]

    def _make(self, step: str, arguments: list[Any]) -> None:
        raise NotImplementedError

    @classmethod
    def _made(cls: type[Made], step: str, *arguments: Any) -> Made:
        made = cls.__new__(cls)
        made._make(step, list(arguments))
        return made

    def _state(self) -> dict[str, Any]:
        return dict(step=self._step, arguments=self._arguments)

    @classmethod
    def _from_state(cls: type[Made], state: dict[str, Any]) -> Made:
        return cls._made(state["step"], *state["arguments"])


class Holder(Pickled):
    """Holds one of the library's own objects."""

    _handle: Any

    @classmethod
    def _holding(cls: type[Self], handle: Any) -> Self:
        made = cls.__new__(cls)
        vars(made)["_handle"] = handle
        return made


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.array_equal(a, b)
    return bool(a == b)


def _shown(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return "(" + ", ".join(_shown(x) if x.ndim else f"{x + 0:.6g}" for x in value) + ")"
    if isinstance(value, list) and len(value) > 3 and not isinstance(value[0], float):
        return f"[{len(value)} of them]"
    return f"{value:.6g}" if isinstance(value, float) else repr(value)


class Record(Pickled):
    """A dataclass that the library reads whenever it is used. Each field is checked as it is set,
    and vectors and matrices are kept as arrays of its own."""

    # The library's name for it, which a subclass keeps.
    _kind: ClassVar[str]
    # Fields that take other things too, and what makes the real one of those.
    _makers: ClassVar[dict[str, Callable[[Any], Any]]] = {}

    def __init_subclass__(cls) -> None:
        cls._kind = getattr(cls, "_kind", cls.__name__)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self._makers:
            value = self._makers[name](value)
        if not name.startswith("_"):
            value = self._checked(name, value)
        super().__setattr__(name, value)

    def _checked(self, name: str, value: Any) -> Any:
        return _core.checked(self._kind, name, value)

    def _state(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and all(
            _same(getattr(self, f.name), getattr(other, f.name)) for f in dataclasses.fields(self))

    def __repr__(self) -> str:
        """Shows what is not as by default."""
        shown = []
        for field in dataclasses.fields(self):
            factory: Any = field.default_factory
            usual = factory() if callable(factory) else field.default
            text = _shown(getattr(self, field.name))
            if usual is dataclasses.MISSING or text != _shown(self._checked(field.name, usual)):
                shown.append(f"{field.name}={text}")
        return f"{type(self).__name__}({', '.join(shown)})"


class OneAtATime:
    """Lets one thread at a time into an object of the library's. A forked process gets a new one,
    since a thread that is not there may have been inside."""

    _forks = 0

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make
        self._renew()

    def _renew(self) -> None:
        self._handle, self._lock, self._born = self._make(), threading.RLock(), OneAtATime._forks
        self._busy = False

    def call(self, method: str, *arguments: Any) -> Any:
        if self._born != OneAtATime._forks:
            self._renew()
        with self._lock:
            if self._busy:
                raise Error("it is already at work on this thread, which a signal has interrupted")
            try:
                self._busy = True
                return getattr(self._handle, method)(*arguments)
            finally:
                self._busy = False


def _count_fork() -> None:
    OneAtATime._forks += 1


os.register_at_fork(after_in_child=_count_fork)
