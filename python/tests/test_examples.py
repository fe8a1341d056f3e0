import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

import weft
from conftest import TOP


def run_example(name, *arguments):
    return subprocess.check_output([sys.executable, TOP / "python/examples" / name, *arguments],
                                   text=True, timeout=120)


def test_the_bop_example_on_a_made_up_scene(tmp_path):
    (tmp_path / "obj_000001.ply").write_text(
        "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\n"
        "property float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n"
        "0 0 0\n100 0 0\n100 50 0\n0 50 0\n4 0 1 2 3\n")
    (tmp_path / "scene_camera.json").write_text(
        json.dumps({"0": dict(cam_K=[100, 0, 15.5, 0, 100, 11.5, 0, 0, 1], depth_scale=1)}))
    (tmp_path / "scene_gt.json").write_text(json.dumps(
        {"0": [dict(cam_R_m2c=[1, 0, 0, 0, 1, 0, 0, 0, 1], cam_t_m2c=[0, 0, 1000], obj_id=1)]}))
    (tmp_path / "depth").mkdir()
    weft.save_image(tmp_path / "depth/000000.png", np.full((24, 32), 1003, np.uint16))
    assert "50 pixels, a median of 3.0 mm" in run_example(
        "bop_pose.py", tmp_path, tmp_path, tmp_path / "out")
    assert weft.load_image(tmp_path / "out/000000_000000.png")[12:17, 16:26].all()


def test_the_bop_example_matches_a_kinect(public_data, tmp_path):
    folder = public_data / "surveys/bop-lmo"
    said = run_example("bop_pose.py", folder / "test/000002", folder / "models", tmp_path)
    assert float(re.search(r"median of (\S+) mm", said)[1]) < 7.5


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is missing")
def test_the_video_example_straightens_lines(tmp_path):
    camera = weft.Camera.from_opencv((96, 64), [[70, 0, 47.5], [0, 70, 31.5], [0, 0, 1]],
                                     distortion=[0.3, 0, 0, 0])
    camera.save(tmp_path / "camera.json")
    ramp = np.broadcast_to(np.arange(30, 222, 3, np.uint8)[:, None, None], (64, 96, 3))
    bent = weft.warp(ramp, weft.Mapping.distort(camera.calibration.lens))
    for i in range(3):
        weft.save_image(tmp_path / f"in{i}.png", bent)
    run_example("undistort_video.py", tmp_path / "in%d.png", tmp_path / "camera.json",
                tmp_path / "out%d.png")
    inner = np.s_[10:-10, 12:-12]
    assert np.abs(bent.astype(int) - ramp)[inner].max() > 4
    assert np.abs(weft.load_image(tmp_path / "out3.png").astype(int) - ramp)[inner].max() <= 1


def test_the_data_set_example(tmp_path):
    pytest.importorskip("distributed")
    model = TOP / "tests/released/files/square.obj"
    run_example("data_set.py", model, tmp_path, "3")
    frame = weft.Renderer().render(weft.load_scene(model),
                                   weft.load_cameras(tmp_path / "00002.json")[0], size=(256, 256))
    assert np.array_equal(frame.color, weft.load_image(tmp_path / "00002.png"))
