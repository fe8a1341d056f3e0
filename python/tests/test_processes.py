"""Threads, signals, forks, pickles and clusters."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import weft
from conftest import TOP, noise


def drawn(scene, renderer=None):
    return (renderer or weft.Renderer()).render(scene, size=(130, 70)).color


def test_scenes_cameras_and_mappings_pickle(busy_scene):
    copy = pickle.loads(pickle.dumps(busy_scene))
    assert np.array_equal(drawn(copy), drawn(busy_scene))
    assert copy.objects[0].mesh is copy.objects[1].mesh and copy.cameras == busy_scene.cameras
    mapping = weft.Mapping.undistort(weft.Lens((30, 30), (9, 9), [0.1])).then(
        weft.Mapping.rotation(5)).prepared((20, 20))
    image = noise(20, 20, 3)
    assert np.array_equal(weft.warp(image, pickle.loads(pickle.dumps(mapping))),
                          weft.warp(image, mapping))
    moving = weft.load_scene(TOP / "tests/released/files/moving.gltf")
    copy = pickle.loads(pickle.dumps(moving))
    for each in (moving, copy):
        each.pose(0.3)
    assert np.array_equal(copy.bounds, moving.bounds)


def test_a_pickle_names_its_format():
    text = b"cweft\n_restore\n(I%d\ncweft\nCamera\n(dVfov\nF30.0\nstR."
    assert pickle.loads(text % 1) == weft.Camera(fov=30)
    with pytest.raises(weft.Error, match="has format 2"):
        pickle.loads(text % 2)
    assert b"weft._" not in pickle.dumps(weft.Camera())


def test_threads_may_share_a_renderer_and_change_its_scene(busy_scene):
    renderer, expected = weft.Renderer(), drawn(busy_scene)
    mesh = busy_scene.objects[0].mesh

    def work(_):
        mesh.update(mesh.positions)
        busy_scene.objects = list(busy_scene.objects)
        return drawn(busy_scene, renderer)

    with ThreadPoolExecutor(4) as pool:
        assert all(np.array_equal(found, expected) for found in pool.map(work, range(600)))


@pytest.mark.parametrize("job", ["render", "warp"])
def test_ctrl_c_stops_long_work_which_holds_no_gil(busy_scene, job):
    renderer, image = weft.Renderer(1), noise(64, 64)
    # Either would take minutes. Only a thread that runs meanwhile can send the signal.
    out = np.zeros((40_000, 64, 64), np.uint8) if job == "render" else np.zeros((2**14,) * 2, "u1")
    timer = threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        if job == "render":
            renderer.render(busy_scene, busy_scene.cameras * 4000, out=out[:4000], supersampling=4)
        else:
            weft.warp(image, [[0.9, 0.01, 0], [0, 0.05, 0]], wrap="mirror", kernel="lanczos",
                      out=out, threads=1)
    assert not out[3999 if job == "render" else -1].any()
    assert np.array_equal(drawn(busy_scene, renderer), drawn(busy_scene))


def test_it_works_after_a_fork(busy_scene):
    renderer = weft.Renderer()
    expected = drawn(busy_scene, renderer)
    context = multiprocessing.get_context("fork")
    results = context.Queue()
    child = context.Process(target=lambda: results.put((
        drawn(busy_scene, renderer), drawn(busy_scene), renderer.threads, weft.Renderer().threads)))
    child.start()
    old, new, *threads = results.get(timeout=60)
    child.join()
    assert np.array_equal(old, expected) and np.array_equal(new, expected) and threads == [1, 1]


def test_a_daemon_thread_at_work_does_not_spoil_the_exit():
    subprocess.run([sys.executable, "-c", """
import threading, time, numpy, weft
def work():
    while True:
        weft.warp(numpy.zeros((300, 300), "u1"), weft.Mapping.rotation(5))
threading.Thread(target=work, daemon=True).start()
time.sleep(0.1)"""], check=True, timeout=60)


def test_a_cluster_gives_the_same_bytes_though_a_worker_is_killed(busy_scene):
    distributed = pytest.importorskip("distributed")
    cameras = [busy_scene.cameras[0].orbited(angle) for angle in range(-30, 30)]
    options = dict(size=(48, 32), outputs=["depth"])
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1",
                                  dashboard_address=None) as cluster, \
            distributed.Client(cluster) as client:
        victim = min(client.run(os.getpid).values())
        frames = []
        for frame in weft.render_on_cluster(client, busy_scene, cameras, ahead=20, **options):
            frames.append(frame)
            if len(frames) == 5:
                os.kill(victim, signal.SIGKILL)
    assert len(frames) == len(cameras)
    for camera, frame in zip(cameras, frames):
        expected = weft.Renderer().render(busy_scene, camera, **options)
        assert np.array_equal(frame.color, expected.color)
        assert np.array_equal(frame.depth, expected.depth)
