import dataclasses
import os
import subprocess
import types

import numpy as np
import pytest

import weft
from conftest import CORNERS, TOP, noise

K = np.array([[80, 0, 30.25], [0, 90, 22.5], [0, 0, 1]])
FILES = TOP / "tests/released/files"


def test_an_opencv_camera_sees_what_its_formula_says(square):
    c, s = np.cos(0.4), np.sin(0.4)
    R, t = np.array([[c, 0, s], [0, 1, 0], [-s, 0, c]]), np.array([0.1, 0, 5])
    camera = weft.Camera.from_opencv((64, 48), K, R, t)
    frame = weft.Renderer().render(weft.Scene([square]), camera, outputs=["depth", "object_ids"])
    assert frame.color.shape == (48, 64, 4) and frame.normals is None
    y, x = np.mgrid[:48, :64]
    rays = np.stack([x, y, np.ones_like(x)], -1) @ np.linalg.inv(K).T
    depth = (R[:, 2] @ t) / (rays @ R[:, 2])
    inside = np.abs((rays * depth[..., None] - t) @ R)[..., :2].max(-1) < 1
    assert np.array_equal(frame.object_ids, np.where(inside, 0, -1))
    assert np.allclose(frame.depth, depth * inside, atol=1e-3)
    seen = (CORNERS @ R.T + t) @ K.T
    assert np.allclose(camera.project(CORNERS)[:, :2], seen[:, :2] / seen[:, 2:])
    assert np.allclose(weft.Camera.from_opencv((64, 48), K, [0, 0.4, 0], t).eye, camera.eye)


def test_a_texture_comes_back_on_its_square(square):
    image = noise(8, 8, 3)
    scene = weft.Scene([weft.Object(square, weft.Material(base_map=image, shading="unlit"))])
    draw = lambda: weft.Renderer().render(  # noqa: E731
        scene, weft.Camera(ortho_height=2), size=(8, 8), channels=3).color
    assert np.array_equal(draw(), image)
    scene.objects[0].material.base_map.texture.update(image[::-1])
    assert np.array_equal(draw(), image[::-1])
    scene.objects[0].transform[0, 0] = -1
    assert np.array_equal(draw(), image[::-1, ::-1])


def test_a_scene_file_has_the_bytes_that_the_command_gives(tmp_path):
    (tmp_path / "scene.json").write_text(
        f'{{"objects": [{{"model": "{FILES}/square.obj", "material": {{"color": [1, 0.5, 0]}}}}],'
        '"camera": {"eye": [1, 1, 3]}, "lights": [{"type": "point", "position": [0, 2, 2]}]}')
    subprocess.run([os.environ["WEFT_COMMAND"], "render", "scene.json", "--size", "40x30", "-o",
                    "a.png"], cwd=tmp_path, check=True)
    frame = weft.Renderer().render(weft.load_scene(tmp_path / "scene.json"), size=(40, 30),
                                   antialiasing=4, channels=3)
    assert np.array_equal(frame.color, weft.load_image(tmp_path / "a.png"))
    assert len(np.unique(frame.color)) > 5


def test_the_defaults_are_those_of_the_library(tmp_path):
    (tmp_path / "scene.json").write_text(
        f'{{"objects": [{{"model": "{FILES}/square.obj"}}], "camera": {{"eye": [0, 0, 1]}},'
        '"lights": [{"type": "directional", "direction": [0, -1, 0], "intensity": 1}],'
        '"environment": "studio", "key_shadows": true}')
    scene = weft.load_scene(tmp_path / "scene.json")
    assert repr(scene.cameras + scene.lights) == "[Camera(), Light()]"
    assert scene.key_shadows == weft.ShadowMaps()
    assert repr(scene.objects[0].material) == "Material(base_color=(0.8, 0.8, 0.8, 1))"


def test_shadow_maps_can_be_exactly_the_default_size():
    corners = np.array([(-1, -1, 0), (1, -1, 0), (0, 1, 0)], float)
    meshes = [weft.Mesh(points, [[0, 1, 2]]) for points in (4 * corners, corners / 2 + (0, 0, 1))]

    def drawn(maps):
        sun = weft.Light(direction=(0.5, 0.2, -1), shadows=True, maps=maps)
        scene = weft.Scene(meshes, lights=[sun])
        return weft.Renderer().render(scene, weft.Camera((0, 0, 5)), size=(64, 64)).color

    assert np.array_equal(drawn(weft.ShadowMaps()), drawn(weft.ShadowMaps(128)))
    assert not np.array_equal(drawn(weft.ShadowMaps(exact=True)), drawn(weft.ShadowMaps()))


def test_many_cameras_are_stacked_and_own_their_memory(square):
    cameras = [weft.Camera((x, 0, 4)) for x in range(3)]
    renderer, outputs = weft.Renderer(), ["depth", "normals", "face_ids", "barycentrics", "unseen"]
    frames = renderer.render(square, cameras, size=(20, 10), outputs=outputs)
    assert frames.color.shape == (3, 10, 20, 4) and frames.color.flags.owndata
    for camera, frame in zip(cameras, frames):
        alone = renderer.render(square, camera, size=(20, 10), outputs=outputs)
        for name in ["color", *outputs]:
            assert np.array_equal(getattr(frame, name), getattr(alone, name))
    assert frames._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("view", [
    lambda a: a[2:12, 5:25], lambda a: a[:20:2, :40:2], lambda a: a[9::-1, :20],
    lambda a: a[:10, :20, ::-1], lambda a: a[:20, :10].transpose(1, 0, 2)])
def test_out_may_have_any_strides(square, view):
    renderer, camera = weft.Renderer(), weft.Camera((1, 0, 4))
    whole, ids = np.zeros((30, 50, 3), np.uint8), np.zeros((30, 50, 3), np.int32)
    frame = renderer.render(square, camera, background="orange",
                            out=dict(color=view(whole), object_ids=view(ids)[..., 0]))
    expected = renderer.render(square, camera, size=(20, 10), channels=3, background="#ffa500",
                               outputs="object_ids")
    assert np.shares_memory(frame.color, whole) and tuple(expected.color[0, 0]) == (255, 165, 0)
    assert np.array_equal(view(whole), expected.color) and whole.sum() == expected.color.sum()
    assert np.array_equal(view(ids)[..., 0], expected.object_ids)


def test_meshes_come_from_any_numbers_and_from_other_libraries():
    def depth(mesh, eye=0):
        camera = weft.Camera(np.add(eye, (0.1, 0, 3)), np.add(eye, (0, 0, 0)))
        return weft.Renderer().render(mesh, camera, size=(16, 16), outputs=["depth"]).depth

    triangles = [[0, 1, 2], [0, 2, 3]]
    expected = depth(weft.Mesh(CORNERS, triangles))
    assert 0 < np.count_nonzero(expected) < 256
    for mesh in (weft.Mesh(CORNERS.astype(np.int8), np.array(triangles, ">u8")),
                 weft.Mesh(np.asfortranarray(CORNERS, np.float16), [[0, 1, 2, 3]]),
                 weft.Mesh(CORNERS.tolist(), [[0, 1, 2, 3], [0, 1, 2]]),
                 types.SimpleNamespace(vertices=CORNERS, faces=triangles)):
        assert np.array_equal(depth(mesh), expected)
    far = np.array([5e5 + 0.013, 4e6 + 0.11, 100])
    assert np.allclose(depth(weft.Mesh(CORNERS + far, triangles), far), expected)
    moved = weft.Mesh(CORNERS * 0.1, triangles)
    moved.update(CORNERS)
    assert np.array_equal(depth(moved), expected)
    colored = weft.Mesh(CORNERS, colors=np.full((4, 3), 188, np.uint8))
    assert np.allclose(colored.colors, [0.503, 0.503, 0.503, 1], atol=1e-3)
    assert np.array_equal(weft.Scene([weft.Mesh.terrain([[0, 1], [2, 3]], 4)]).bounds,
                          [[-2, 0, -2], [2, 3, 2]])


def test_posing_equals_loading_at_that_time():
    scene = weft.load_scene(FILES / "moving.gltf")
    rest, time = scene.bounds, scene.clips[0].duration / 3
    scene.pose(time)
    assert np.array_equal(scene.bounds, weft.load_scene(FILES / "moving.gltf", time=time).bounds)
    assert not np.array_equal(scene.bounds, rest)
    with pytest.raises(weft.Error, match="no animation 'Run'"):
        scene.pose(0, "Run")


def test_views_interpolate_to_what_is_drawn(square):
    paint = weft.Material(base_map=noise(4, 4, 3), shading="unlit")
    scene = weft.Scene([weft.Object(square, paint)])
    cameras = [weft.Camera((x, 0, 2), (x, 0, 0)) for x in (-0.1, 0.1, 0)]
    frames = weft.Renderer().render(scene, cameras, size=(48, 48), outputs=["depth"])
    morpher = weft.Morpher(zip(frames.color[:2], frames.depth, cameras))
    for view in (morpher.interpolate(0.5), morpher.reproject(cameras[2])):
        assert np.abs(view.color.astype(int) - frames.color[2]).mean() < 1
        assert np.allclose(view.depth, 2) and not view.holes.any()
    assert weft.load_views(FILES / "lattice.json").interpolate((0.5, 0.5)).color.any()


@pytest.mark.parametrize("call, kind, words", [
    (lambda: weft.Mesh(np.zeros((4, 2))), ValueError, r"positions must have shape \(n, 3\)"),
    (lambda: weft.Mesh(CORNERS, [[0, 1, -1]]), weft.Error, "faces use vertex -1"),
    (lambda: weft.Mesh(CORNERS, uvs=CORNERS), ValueError, r"uvs must be .* \(n, 2\)"),
    (lambda: weft.Mesh("a.obj"), TypeError, "positions must be an array"),
    (lambda: weft.Camera(eye=(1, 2)), ValueError, "Camera.eye must be 3 numbers"),
    (lambda: weft.Material(shading="pong"), ValueError, "Material.shading must be one of unlit"),
    (lambda: setattr(weft.Material(), "rougness", 1), AttributeError, "did you mean 'roughness'"),
    (lambda: weft.Scene(lights=[1]), TypeError, r"Scene.lights\[0\] must be a weft.Light"),
    (lambda: weft.Renderer().render(weft.Scene(), size=(0, 1)), ValueError, "size must be"),
    (lambda: weft.Renderer().render(weft.Scene(), outputs=["z"]), ValueError, "outputs must be"),
    (lambda: weft.Renderer().render(weft.Scene(), out=np.zeros((4, 4))), TypeError, "out's color"),
    (lambda: weft.Renderer().render(weft.Scene(), weft.Camera(fov=-1)), weft.Error, "of view"),
    (lambda: weft.load_scene("missing.glb"), weft.Error, "missing.glb"),
    (lambda: weft.warp(noise(4, 4), np.eye(4)), ValueError, "mapping must be a 2 x 3"),
    (lambda: weft.warp(noise(4, 4), np.zeros((3, 3))), weft.Error, "singular")])
def test_errors_name_the_argument_and_what_it_wants(call, kind, words):
    with pytest.raises(kind, match=words):
        call()


def test_what_is_left_out_is_a_warning(tmp_path):
    (tmp_path / "a.obj").write_text("mtllib gone.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    with pytest.warns(weft.FileWarning, match="gone.mtl") as heard:
        weft.load_scene(tmp_path / "a.obj")
    assert heard[0].filename == __file__


ODD = [None, -1, 0, 2**31 - 1, 2**70, float("nan"), float("inf"), 1e300, "", "\udcff", b"x", [], {},
       [[]], [None] * 3, object(), 1j, (np.nan,) * 3, (0, 0, 0), (1e300,) * 3, (0, 0),
       np.zeros((0, 3)), np.full((4, 4), np.nan), np.zeros((4, 4)), np.zeros((2, 2, 2, 2))]


@pytest.mark.filterwarnings("ignore:overflow")
def test_no_value_of_any_field_crashes(busy_scene):
    scene, renderer = busy_scene, weft.Renderer()
    scene.ground = weft.Ground()
    scene.lights.append(weft.Light("area", position=(0, 2, 2), shadows=True, samples=4))
    material = scene.objects[0].material
    material.state = weft.DrawState()
    drawn = 0
    for record in (scene, *scene.lights, scene.objects[0], material, material.base_map,
                   material.state, scene.cameras[0], scene.projectors[0], scene.lights[0].maps,
                   scene.environment, scene.fog, scene.ground):
        for field in dataclasses.fields(record):
            usual = getattr(record, field.name)
            for value in ODD:
                try:
                    setattr(record, field.name, value)
                    renderer.render(scene, size=(8, 8))
                    drawn += 1
                except (TypeError, ValueError, OverflowError, weft.Error):
                    pass
                setattr(record, field.name, usual)
    assert drawn > 300
