#!/usr/bin/python3
"""Times `weft ortho` on a made-up survey, and a NumPy and cv2.remap rectifier on a part of it.

The photos are JPEGs of 20 megapixels, taken on a grid over hills and buildings. 200 of them make an
orthophoto of 30000 x 30000, and need 4 GB in TMPDIR. Each shows the same made-up picture, from a
file of its own. It needs a build, python3-gdal and python3-opencv.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from osgeo import gdal, osr

Array = NDArray[Any]

WIDTH, HEIGHT, FOCAL = 5472, 3648, 3650.0
RESOLUTION, CELL = 0.05, 0.25
WEST, NORTH = 500_000.0, 5_000_000.0
BLOCK = 512


@dataclass
class Photo:
    path: Path
    center: Array
    degrees: Array

    def rotation(self) -> Array:
        """From the world to OpenCV's camera."""
        x, y, z = (cv2.Rodrigues(axis)[0] for axis in np.diag(np.radians(self.degrees)))
        return np.asarray((x @ y @ z @ np.diag([1, -1, -1])).T)


def write_heights(path: Path, pixels: int) -> None:
    """Hills, with a building 8 m high every 60 m."""
    cells = math.ceil(pixels * RESOLUTION / CELL) + 2
    x = np.arange(cells, dtype=np.float32) * CELL
    built = (x % 60 < 15).astype(np.float32)
    heights = 10 * np.outer(np.cos(x / 90), np.sin(x / 70)) + 8 * np.outer(built, built)
    file = gdal.GetDriverByName("GTiff").Create(
        str(path), cells, cells, 1, gdal.GDT_Float32, ["TILED=YES"])
    file.SetGeoTransform((WEST - CELL, CELL, 0, NORTH + CELL, 0, -CELL))
    system = osr.SpatialReference()
    system.ImportFromEPSG(32633)
    file.SetSpatialRef(system)
    file.GetRasterBand(1).WriteArray(heights)


def made_up_jpeg() -> bytes:
    """Noise at every scale, which compresses about as a photograph does."""
    random = np.random.default_rng(1)
    picture = np.full((HEIGHT, WIDTH, 3), 120, np.float32)
    for scale, bands in ((256, 3), (64, 3), (16, 1), (4, 1), (2, 1)):
        noise = random.normal(0, 5 * scale**0.25, (HEIGHT // scale, WIDTH // scale, bands))
        picture += np.atleast_3d(cv2.resize(noise.astype(np.float32), (WIDTH, HEIGHT)))
    return bytes(cv2.imencode(".jpg", picture.clip(0, 255).astype(np.uint8))[1])


def write_survey(folder: Path, count: int, pixels: int) -> list[Photo]:
    write_heights(folder / "heights.tif", pixels)
    jpeg, random, photos = made_up_jpeg(), np.random.default_rng(2), []
    rows, side = math.ceil(math.sqrt(count * 1.25)), pixels * RESOLUTION
    for row, line in enumerate(np.array_split(np.arange(count), min(rows, count))):
        for column, number in enumerate(line):
            center = np.array([WEST + (column + 0.5) / len(line) * side,
                               NORTH - (row + 0.5) / min(rows, count) * side, FOCAL * RESOLUTION])
            degrees = random.normal(0, 2, 3) + (0, 0, 180 * (row % 2))
            photos.append(Photo(folder / f"photo{number:04}.jpg", center, degrees))
            photos[-1].path.write_bytes(jpeg)
    (folder / "poses.csv").write_text("filename,x,y,z,omega,phi,kappa\n" + "".join(
        ",".join(map(str, [p.path.name, *p.center, *p.degrees])) + "\n" for p in photos))
    (folder / "lens.yaml").write_text(
        f"made up:\n  type: pinhole\n  im_size: [{WIDTH}, {HEIGHT}]\n"
        f"  focal_len: {FOCAL}\n  sensor_size: [{WIDTH}, {HEIGHT}]\n")
    return photos


def time_weft(weft: str, folder: Path, photos: list[Photo], pixels: int, more: list[str]) -> float:
    side, output = pixels * RESOLUTION, folder / "ortho.tif"
    start = time.perf_counter()
    child = subprocess.Popen([
        weft, "ortho", *(str(photo.path) for photo in photos), "-o", str(output),
        "--heights", str(folder / "heights.tif"), "--cameras", str(folder / "poses.csv"),
        "--interior", str(folder / "lens.yaml"), "--resolution", str(RESOLUTION),
        f"--bounds={WEST},{NORTH - side},{WEST + side},{NORTH}", *more])
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0:
        sys.exit("weft ortho failed")
    print(f"weft ortho, {len(photos)} photos to {pixels} x {pixels}: {seconds:.1f} s "
          f"({usage.ru_utime + usage.ru_stime:.1f} s of processor), "
          f"{pixels**2 / seconds / 1e6:.1f} megapixels a second, {usage.ru_maxrss // 1024} MB, "
          f"a file of {output.stat().st_size >> 20} MB")
    return pixels**2 / seconds


def time_numpy(folder: Path, photos: list[Photo], pixels: int) -> float:
    """Each block comes from the nearest photo alone, with no test of what is hidden, on all cores.

    It writes the same kind of file, with its mask and overviews.
    """
    start, started = time.perf_counter(), time.process_time()
    cells = math.ceil(pixels * RESOLUTION / CELL) + 2
    heights = gdal.Open(str(folder / "heights.tif")).ReadAsArray(0, 0, cells, cells)
    centers = np.array([photo.center[:2] - (WEST, NORTH) for photo in photos])
    corners: dict[int, list[tuple[int, int]]] = {}
    for top in range(0, pixels, BLOCK):
        for left in range(0, pixels, BLOCK):
            middle = (np.array([left, top]) + BLOCK / 2) * (RESOLUTION, -RESOLUTION)
            nearest = int(((centers - middle)**2).sum(1).argmin())
            corners.setdefault(nearest, []).append((left, top))

    def rectify(index: int) -> list[tuple[int, int, Array, Array]]:
        photo, blocks = photos[index], []
        picture = cv2.imread(str(photo.path))
        lens = np.array([[FOCAL, 0, (WIDTH - 1) / 2], [0, FOCAL, (HEIGHT - 1) / 2], [0, 0, 1]])
        matrix = (lens @ photo.rotation()).astype(np.float32)
        eye = (photo.center - (WEST, NORTH, 0)).astype(np.float32)
        for left, top in corners[index]:
            x, y = ((np.arange(first, min(first + BLOCK, pixels), dtype=np.float32) + 0.5)
                    * RESOLUTION for first in (left, top))
            z = cv2.remap(heights, *np.meshgrid(x / CELL + 0.5, y / CELL + 0.5), cv2.INTER_LINEAR)
            u, v, w = (m[0] * (x - eye[0]) + (m[1] * (-y - eye[1]) - m[2] * eye[2])[:, None]
                       + m[2] * z for m in matrix)
            u, v = u / w, v / w
            seen = (u > -0.5) & (v > -0.5) & (u < WIDTH - 0.5) & (v < HEIGHT - 0.5)
            blocks.append((left, top, cv2.remap(picture, u, v, cv2.INTER_CUBIC), seen))
        return blocks

    for key, value in (("GDAL_TIFF_INTERNAL_MASK", "YES"), ("GDAL_NUM_THREADS", "ALL_CPUS")):
        gdal.SetConfigOption(key, value)
    file = gdal.GetDriverByName("GTiff").Create(
        str(folder / "numpy.tif"), pixels, pixels, 3, gdal.GDT_Byte,
        ["TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=2", "ZLEVEL=1", "BIGTIFF=IF_SAFER"])
    file.CreateMaskBand(gdal.GMF_PER_DATASET)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for blocks in pool.map(rectify, corners):
            for left, top, colors, seen in blocks:
                file.WriteArray(colors[..., ::-1].transpose(2, 0, 1), left, top)
                file.GetRasterBand(1).GetMaskBand().WriteArray(seen * np.uint8(255), left, top)
    file.FlushCache()
    bare = time.perf_counter() - start
    file.BuildOverviews("AVERAGE", [2**k for k in range(1, math.ceil(math.log2(pixels / 128)))])
    del file
    seconds = time.perf_counter() - start
    print(f"NumPy and cv2.remap, {len(corners)} photos to {pixels} x {pixels}: {seconds:.1f} s "
          f"({time.process_time() - started:.1f} s of processor), "
          f"{pixels**2 / seconds / 1e6:.1f} megapixels a second, "
          f"or {pixels**2 / bare / 1e6:.1f} without overviews")
    return pixels**2 / seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to weft ortho.")
    parser.add_argument("--photos", type=int, default=200)
    parser.add_argument("--part", type=int, default=10000, help="the side that NumPy does, or 0")
    parser.add_argument("--weft", default=str(Path(__file__).resolve().parents[1] / "build/weft"))
    parser.add_argument("--keep", type=Path, help="a folder to leave the survey and results in")
    options, more = parser.parse_known_args()
    gdal.UseExceptions()
    pixels = round(30000 * math.sqrt(options.photos / 200))
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        # A child's peak memory starts from its parent's, so the survey is made elsewhere.
        with ProcessPoolExecutor(1) as maker:
            photos = maker.submit(write_survey, folder, options.photos, pixels).result()
        speed = time_weft(options.weft, folder, photos, pixels, more)
        if options.part > 0:
            ratio = speed / time_numpy(folder, photos, min(options.part, pixels))
            print(f"Weft is {ratio:.1f} times as fast.")


if __name__ == "__main__":
    main()
