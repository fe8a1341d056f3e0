import numpy as np
import pytest

import weft
from conftest import noise

SHIFT = [[1, 0, 2], [0, 1, 1]]


@pytest.mark.parametrize("dtype", "u1 u2 >u2 f2 f4 f8 i1 i2 i8 u4 ?".split())
@pytest.mark.parametrize("channels", [(), (1,), (3,), (5,)])
def test_a_shift_keeps_the_type_the_shape_and_the_values(dtype, channels):
    image = (noise(6, 9, *channels) // (128 if dtype == "?" else 2)).astype(dtype)
    moved = weft.warp(image, SHIFT)
    assert (moved.dtype, moved.shape) == (image.dtype, image.shape) and moved.flags.owndata
    assert np.array_equal(moved[1:, 2:], image[:-1, :-2]) and not moved[0].any()


@pytest.mark.parametrize("view", [
    lambda a: a[3:20, 2:25], lambda a: a[::-1], lambda a: a[::2, ::3], lambda a: a[..., ::-1],
    lambda a: a[..., 1], np.asfortranarray, lambda a: np.broadcast_to(a[0], a.shape)])
def test_strides_do_not_matter(view):
    image, turn = view(noise(30, 40, 3)), weft.Mapping.rotation(20, (9, 9))
    assert np.array_equal(weft.warp(image, turn), weft.warp(image.copy(), turn))


def test_bilinear_is_its_formula():
    image = noise(20, 30)
    found = weft.warp(image, [[1, 0, -0.25], [0, 1, -0.5]], (29, 19), filter="bilinear",
                      linear=True)
    across = image[:, :-1] * 0.75 + image[:, 1:] * 0.25
    assert np.abs(found - (across[:-1] + across[1:]) / 2).max() <= 0.51


def test_out_is_filled_even_if_it_is_the_source():
    image = noise(40, 300, 3)
    expected = weft.warp(image, SHIFT)
    assert weft.warp(image, SHIFT, out=image) is image and np.array_equal(image, expected)
    with pytest.raises(ValueError, match="out must be writable"):
        weft.warp(image, SHIFT, out=np.broadcast_to(image[0], image.shape).view()[:2])


def test_a_lens_moves_pixels_as_its_formula_says():
    y, x = np.mgrid[:40, :60].astype(np.float32)
    lens = weft.Lens.from_opencv([[50, 0, 30], [0, 50, 20], [0, 0, 1]], [-0.2, 0, 0, 0])
    bend = 1 - 0.2 * ((x - 30)**2 + (y - 20)**2) / 50**2
    expected = np.dstack([30 + (x - 30) * bend, 20 + (y - 20) * bend])
    for mapping in (weft.Mapping.undistort(lens), weft.Mapping.undistort(lens).prepared((60, 40)),
                    weft.Mapping.coordinates(expected[..., 0], expected[..., 1])):
        found = weft.warp(np.dstack([x, y]), mapping, filter="bilinear", wrap="clamp")
        assert np.allclose(found, expected, atol=1e-3)


def test_mappings_are_fitted_chained_and_sized():
    grid = np.stack(np.mgrid[:3, :4][::-1], -1) * 10.0
    assert np.allclose(weft.Mapping.fit(grid, grid + (2, 1)).matrix[:2], SHIFT)
    image = noise(15, 25, 3)
    assert np.array_equal(weft.warp(image, weft.Mapping.mesh(grid, grid + (2, 1)))[2:, 3:],
                          image[1:-1, 1:-2])
    assert np.array_equal(weft.warp(image, weft.Mapping.rotation(90).then(SHIFT).fitted((25, 15))),
                          np.rot90(image))
    doubled = weft.warp(image, weft.Mapping.resizing((25, 15), (50, 30)), (50, 30), filter="point")
    assert np.array_equal(doubled, image.repeat(2, 0).repeat(2, 1))


def test_a_mosaic_joins_its_pieces():
    image = noise(20, 50, 3)
    joined = weft.mosaic([image[:, :30], image[:, 20:]], [np.eye(3), [[1, 0, 20], [0, 1, 0]]])
    assert np.array_equal(joined[..., :3], image) and joined[..., 3].min() == 255


def test_images_are_saved_and_loaded(tmp_path):
    image = noise(20, 30, 3)
    weft.save_image(tmp_path / "a.png", image[..., ::-1])
    assert np.array_equal(weft.load_image(tmp_path / "a.png"), image[..., ::-1])
    for quality in (20, 90):
        weft.save_image(tmp_path / f"{quality}.jpg", image, quality=quality)
    assert 2 * (tmp_path / "20.jpg").stat().st_size < (tmp_path / "90.jpg").stat().st_size


def test_a_texture_is_sampled():
    texture = weft.Texture(np.array([[0, 1]], np.float32))
    assert np.allclose(texture.sample([[0.25, 0.5], [0.5, 0.5]])[:, 0], [0, 0.5])
    assert np.allclose(texture.sample([0.25, 0.5], dx=(4, 0), dy=(0, 4)), [0.5, 0.5, 0.5, 1])
