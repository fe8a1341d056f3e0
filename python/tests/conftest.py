import os
from pathlib import Path

import numpy as np
import pytest

import weft

TOP = Path(__file__).resolve().parents[2]
CORNERS = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], float)
UVS = [[0, 1], [1, 1], [1, 0], [0, 0]]


def noise(*shape, seed=0):
    return np.random.default_rng(seed).integers(0, 256, shape, np.uint8)


@pytest.fixture
def square():
    return weft.Mesh(CORNERS, [[0, 1, 2], [0, 2, 3]], uvs=UVS)


@pytest.fixture
def busy_scene(square):
    """It has one of nearly everything."""
    moved = np.diag([0.5, 0.5, 1, 1])
    moved[:3, 3] = 0.3, 0.2, 0.6
    paint = weft.Material(base_map=noise(16, 16, 3), normal_map=noise(8, 8, 3), shading="pbr")
    glass = weft.Material(base_map=weft.Texture(noise(9, 7, 4), wrap="mirror"), alpha_mode="blend")
    return weft.Scene(
        [weft.Object(square, paint), weft.Object(square, glass, moved, id=7)],
        lights=[weft.Light(direction=(0.3, -0.4, -1), shadows=True)],
        environment=weft.Environment(noise(8, 16, 3) / 255, rotation=30), fog=weft.Fog(distance=30),
        projectors=[weft.Projector(noise(8, 8), weft.Camera((1, 0, 4), fov=9), "light")],
        cameras=[weft.Camera((0.5, 0.5, 4))])


@pytest.fixture
def public_data():
    folder = Path(os.environ.get("WEFT_DATA_DIR", "none"))
    if not folder.is_dir():
        pytest.skip("the public data is not there")
    return folder
