import dataclasses
import os
import pickle
import signal
import subprocess

import numpy as np
import pytest

import weft
from conftest import noise

TURN = weft.Mapping.rotation(7, (150, 100))
PLACED = weft.Metadata(to_world=[[2, 0, 501], [0, -2, 899]], system={1024: 1, 3072: 32633})


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    try:
        weft.save_image("in.tif", noise(200, 300, 3))
    except weft.Error as error:
        pytest.skip(str(error))
    return tmp_path


def command(*arguments):
    if "WEFT_COMMAND" not in os.environ:
        pytest.skip("the command is not built")
    subprocess.run([os.environ["WEFT_COMMAND"], *arguments], check=True)


def test_an_opened_image_is_indexed_as_its_array_is(folder):
    image, array = weft.open_image("in.tif"), noise(200, 300, 3)
    assert (image.size, image.shape, image.dtype) == ((300, 200), array.shape, array.dtype)
    assert np.array_equal(image, array)
    for key in (np.s_[5:90, 280:], np.s_[-1], np.s_[7, 9], np.s_[..., 1], np.s_[90:5:-7, ::-2, :2],
                np.s_[5:5]):
        assert np.array_equal(image[key], array[key])
    with pytest.raises(IndexError):
        image[200]


def test_lazy_warps_and_mosaics_are_the_eager_ones_and_the_commands(folder):
    image, array = weft.open_image("in.tif"), noise(200, 300, 3)
    turned = weft.warp(image, TURN, background="white")
    assert isinstance(turned, weft.ImageSource)
    assert np.array_equal(turned, weft.warp(array, TURN, background="white"))
    places = [np.eye(3), TURN]
    assert np.array_equal(weft.mosaic([image, array], places), weft.mosaic([array] * 2, places))
    with pytest.raises(ValueError, match="data is not for an ImageSource"):
        weft.warp(image, TURN, data=True)
    weft.save_image("a.tif", weft.warp(image, [[0.5, 0.1, 3], [0, 0.5, 4]]))
    command("warp", "in.tif", "--matrix", "0.5,0.1,3,0,0.5,4", "-o", "b.tif")
    assert (folder / "a.tif").read_bytes() == (folder / "b.tif").read_bytes()


def test_metadata_and_masks_go_through_warps_files_and_pickles(folder, monkeypatch):
    known = np.indices((40, 60))[1] >= 20
    heights = weft.ImageSource(np.where(known, 1000, 9).astype(np.uint16), mask=known, data=True,
                               metadata=dataclasses.replace(PLACED, resolution=(300, 300)))
    weft.save_image("half.tif", weft.warp(heights, weft.Mapping.resizing((60, 40), (30, 20)),
                                          (30, 20)))
    stored = pickle.dumps(weft.warp(weft.open_image("half.tif", data=True), np.eye(3)))
    monkeypatch.chdir("/")
    half = pickle.loads(stored)
    assert np.array_equal(half.read_mask(), known[::2, ::2])
    assert set(half.read()[half.read_mask()]) == {1000}
    assert np.array_equal(half.metadata.to_world, [[4, 0, 502], [0, -4, 898]])
    assert (half.metadata.system, half.metadata.resolution) == (PLACED.system, (150, 150))
    assert np.array_equal(pickle.loads(pickle.dumps(heights)).metadata.to_world, PLACED.to_world)
    with pytest.warns(weft.FileWarning, match="loses the georeference") as heard:
        weft.warp(half, [[1, 0, 0], [0, 1, 0], [0.01, 0, 1]])
    assert heard[0].filename == __file__


def test_an_orthophoto_is_the_commands_file(folder):
    # From 100 up with a focal length of 100 pixels, a pixel is one unit of level ground.
    ground = weft.ImageSource(np.zeros((300, 300), np.float32), metadata=PLACED)
    weft.save_image("dem.tif", ground)
    (folder / "model").mkdir()
    (folder / "model/cameras.txt").write_text("1 PINHOLE 300 200 100 100 150 100\n")
    (folder / "model/images.txt").write_text("1 0 1 0 0 -800 600 100 1 in.tif\n\n")
    ortho = weft.orthophoto(["in.tif"], "model", "dem.tif", resolution=1,
                            bounds=(650, 500, 960, 700))
    assert np.abs(ortho[:, :300].astype(int) - noise(200, 300, 3)).max() <= 1
    assert ortho.read_mask()[:, :300].all() and not ortho.read_mask()[:, 300:].any()
    assert np.array_equal(ortho.metadata.to_world, [[1, 0, 650.5], [0, -1, 699.5]])
    weft.save_image("a.tif", ortho, overviews=True)
    command("ortho", "in.tif", "--cameras", "model", "--heights", "dem.tif", "--resolution", "1",
            "--bounds", "650,500,960,700", "-o", "b.tif")
    assert (folder / "a.tif").read_bytes() == (folder / "b.tif").read_bytes()


def test_files_in_memory_and_kinds_of_error():
    image = noise(9, 7, 4)
    assert np.array_equal(weft.decode_image(bytearray(weft.encode_image("png", image))), image)
    for work, kind in ((lambda: weft.decode_image(weft.encode_image("png", image)[:50]),
                        "invalid_data"), (lambda: weft.open_image("none.png"), "not_found")):
        with pytest.raises(weft.Error) as raised:
            work()
        assert raised.value.kind == pickle.loads(pickle.dumps(raised.value)).kind == kind


def test_a_signal_ends_a_save_and_leaves_the_old_file(folder):
    endless = weft.warp(weft.open_image("in.tif"), TURN, (1 << 20, 1 << 20), wrap="repeat")
    before = (folder / "in.tif").read_bytes()
    old = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.2)
            weft.save_image("in.tif", endless)
    finally:
        signal.signal(signal.SIGALRM, old)
    assert (folder / "in.tif").read_bytes() == before
