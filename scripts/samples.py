#!/usr/bin/python3
"""Writes the sample files that the manual uses, into the current folder.

All are made up, or drawn from the built-in scenes. It needs the command and the Python package.
"""

import json
import struct
import subprocess
from pathlib import Path
from typing import Any

import numpy as np

import weft


def render(*arguments: str) -> None:
    subprocess.run(["weft", "render", *arguments], check=True)


def fractions(rows: int, columns: int) -> Any:
    """How far down, and how far across, each point of a grid is."""
    return (np.mgrid[:rows, :columns] / np.reshape([rows - 1, columns - 1], (2, 1, 1)))[..., None]


def grid_of_triangles(rows: int, columns: int) -> Any:
    first = (np.arange(rows - 1)[:, None] * columns + np.arange(columns - 1)).reshape(-1, 1)
    return (first + [0, columns, 1, 1, columns, columns + 1]).reshape(-1, 3)


def write_knot() -> None:
    """A trefoil in glazed colours, with one animation."""
    t, around = 2 * np.pi * fractions(161, 21)

    def curve(t: Any) -> Any:
        return np.dstack([np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t),
                          -1.2 * np.sin(3 * t)]) * 0.8

    def unit(vectors: Any) -> Any:
        return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)

    along = unit(curve(t + 1e-3) - curve(t))
    side = unit(np.cross(along, (0, 0, 1)))
    normals = np.cos(around) * side + np.sin(around) * np.cross(side, along)
    colors = (0.55 + 0.4 * np.cos(t + np.array([0, 2, 4])))**2
    turn = np.linspace(0, np.pi, 5)
    arrays = [(curve(t) + 0.5 * normals).reshape(-1, 3), normals.reshape(-1, 3),
              colors.reshape(-1, 3), grid_of_triangles(161, 21).reshape(-1, 1),
              np.linspace(0, 2, 5)[:, None], np.c_[0 * turn, np.sin(turn), 0 * turn, np.cos(turn)]]
    data, views, accessors = b"", [], []
    for index, array in enumerate(arrays):
        stored = array.astype("<u2" if index == 3 else "<f4")
        views.append(dict(buffer=0, byteOffset=len(data), byteLength=stored.nbytes))
        accessors.append(dict(
            bufferView=index, componentType=5123 if index == 3 else 5126, count=len(stored),
            type=["SCALAR", "", "VEC3", "VEC4"][stored.shape[1] - 1], min=stored.min(0).tolist(),
            max=stored.max(0).tolist()))
        data += stored.tobytes()
    text = json.dumps(dict(
        asset=dict(version="2.0"), scenes=[dict(nodes=[0])], nodes=[dict(mesh=0)],
        meshes=[dict(primitives=[dict(attributes=dict(POSITION=0, NORMAL=1, COLOR_0=2), indices=3,
                                      material=0)])],
        materials=[dict(pbrMetallicRoughness=dict(metallicFactor=0, roughnessFactor=0.25))],
        animations=[dict(name="Spin", samplers=[dict(input=4, output=5)],
                         channels=[dict(sampler=0, target=dict(node=0, path="rotation"))])],
        buffers=[dict(byteLength=len(data))], bufferViews=views, accessors=accessors)).encode()
    text += b" " * (-len(text) % 4)
    Path("knot.glb").write_bytes(
        struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(data), len(text), b"JSON") + text
        + struct.pack("<I4s", len(data), b"BIN\0") + data)


def write_sky() -> None:
    down, across = fractions(256, 512)
    y, x = 1 - 2 * down, 2 * across - 1
    sky = np.array([0.75, 0.8, 0.9]) + np.abs(y)**0.5 * np.array([-0.65, -0.5, -0.1])
    ground = np.array([0.2, 0.22, 0.1]) + 0.55 * np.exp(8 * y)
    sun = 400 * np.exp(-((x - 0.6)**2 * 4 + (y - 0.45)**2) / 0.0006)
    weft.save_image("sky.exr", np.where(y > 0, sky, ground) + sun)


def write_photos() -> None:
    """One to warp, and two from one place with some points that both show."""
    render("builtin:showcase", "-o", "photo.jpg")
    points = np.array([[-0.5, 0, 0], [0.5, 0, 0], [0.5, 2, 0], [-0.5, 2, 0]])
    for name, aside in (("left", -1.3), ("right", 1.3)):
        camera = weft.Camera((0, 2, 5.5), (aside, 1.3, 0))
        camera.save("camera.json")
        render("builtin:showcase", "--camera", "camera.json", "--size", "480", "-o", f"{name}.jpg")
        np.savetxt(f"{name}-points.txt", camera.project(points, (480, 480))[:, :2])
    np.save("flow.npy", np.mgrid[:48, :64].transpose(1, 2, 0).astype(np.float32))
    Path("calibration.yml").write_text(
        "camera_matrix: {rows: 3, cols: 3, data: [900, 0, 639.5, 0, 900, 359.5, 0, 0, 1]}\n"
        "distortion_coefficients: {rows: 1, cols: 4, data: [-0.28, 0.07, 0, 0]}\n")


def write_survey(half: int = 10, cells: int = 480) -> None:
    """The built-in village from the air. Its x, -z and y are east, north and up."""
    folder, cell = Path("survey"), 2 * half / cells
    places = [(east, north) for north in (10, 0, -10) for east in (-10, 0, 10)]
    for index, (east, north) in enumerate(places):
        render("builtin:village", f"--eye={east},22,{-north}", f"--target={east},0,{-north}",
               "--up", "-z", "--fov", "53.1301", "--size", "600", "-o",
               f"{folder}/images/{index}.jpg")
    (folder / "poses.csv").write_text("filename,x,y,z,omega,phi,kappa\n" + "".join(
        f"{index},{east},{north},22,0,0,0\n" for index, (east, north) in enumerate(places)))
    (folder / "lens.yaml").write_text(
        "lens: {type: pinhole, im_size: [600, 600], focal_len: 24, sensor_size: [24, 24]}\n")
    render("builtin:village", "--eye", "0,22,0", "--target", "0,0,0", "--up", "-z", "--ortho",
           str(2 * half), "--size", str(cells), "-o", "above.png", "--depth", "above.npy")
    heights = 22 - np.load("above.npy")
    weft.save_image(folder / "heights.tif", heights)
    (folder / "heights.tfw").write_text(
        f"{cell}\n0\n0\n{-cell}\n{cell / 2 - half}\n{half - cell / 2}\n")
    (folder / "heights.tif.aux.xml").write_text("<PAMDataset><SRS>EPSG:3857</SRS></PAMDataset>")
    row, column = (np.mgrid[:cells, :cells] + 0.5) * cell - half
    faces = grid_of_triangles(cells, cells)
    Path("mesh.ply").write_bytes(
        (f"ply\nformat binary_little_endian 1.0\nelement vertex {cells**2}\nproperty float x\n"
         f"property float y\nproperty float z\nelement face {len(faces)}\n"
         "property list int int vertex_indices\nend_header\n").encode()
        + np.dstack([column, -row, heights]).astype("<f4").tobytes()
        + np.insert(faces, 0, 3, axis=1).astype("<i4").tobytes())


if __name__ == "__main__":
    write_knot()
    write_sky()
    write_photos()
    write_survey()
