#!/usr/bin/python3
"""What the Python package adds: to a call, beside OpenCV, on two threads, and to memory.

It needs python3-opencv, and the package on the path, as with PYTHONPATH=build/python.
"""

import multiprocessing
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Callable

import cv2
import numpy as np

import weft


def microseconds(*jobs: Callable[[], object], calls: int = 200) -> list[float]:
    """The median of each job, which take turns."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(21):
        for job, own in zip(jobs, times):
            start = time.perf_counter()
            for _ in range(calls):
                job()
            own.append((time.perf_counter() - start) / calls * 1e6)
    return [statistics.median(own) for own in times]


def resident_kilobytes() -> int:
    return 4 * int(Path("/proc/self/statm").read_text().split()[1])


def main() -> None:
    hills = weft.Mesh.terrain(np.random.default_rng(1).random((100, 100)) * 3)
    triangle = weft.Scene([weft.Object(weft.Mesh(np.eye(3), [[0, 1, 2]]), weft.Material())])
    camera, renderer, dot = weft.Camera((2, 2, 2)), weft.Renderer(1), np.zeros((1, 1), np.uint8)
    turn = cv2.getRotationMatrix2D((111.5, 111.5), 17, 1)
    small: list[Callable[[], object]] = [
        lambda: renderer.render(triangle, camera, size=(1, 1)),
        lambda: weft.warp(dot, turn, filter="point", threads=1)]
    print("Whole calls for one pixel: {:.1f} us to render, {:.1f} us to warp".format(
        *microseconds(*small)))

    image = np.random.default_rng(1).integers(0, 256, (224, 224, 3), np.uint8)
    ours, theirs = microseconds(
        lambda: weft.warp(image, turn, (224, 224), filter="bilinear", linear=True),
        lambda: cv2.warpAffine(image, turn, (224, 224)))
    print(f"224 x 224, bilinear: {ours:.0f} us, cv2.warpAffine {theirs:.0f}: {theirs / ours:.2f}x")

    scene, view = weft.Scene([weft.Object(hills)]), weft.Camera((60, 60, 60))
    renderers = [weft.Renderer(1), weft.Renderer(1)]

    def draw(own: weft.Renderer) -> None:
        for _ in range(20):
            own.render(scene, view, size=(640, 480))

    def draw_when_asked(pipe: Connection) -> None:
        while pipe.recv():
            draw(renderers[1])
            pipe.send(True)

    # Processes show what the machine itself gives.
    pipe, far_end = multiprocessing.Pipe()
    multiprocessing.get_context("fork").Process(target=draw_when_asked, args=(far_end,)).start()

    def draw_apart() -> None:
        pipe.send(True)
        draw(renderers[0])
        pipe.recv()

    with ThreadPoolExecutor(2) as pool:
        one, two, apart = microseconds(lambda: draw(renderers[0]),
                                       lambda: list(pool.map(draw, renderers)), draw_apart, calls=1)
    pipe.send(False)
    print(f"Two threads give {2 * one / two:.2f} times the frames, and two processes "
          f"{2 * one / apart:.2f}")

    before = resident_kilobytes()
    for _ in range(100_000):
        for job in small:
            job()
    print(f"100,000 calls of each add {resident_kilobytes() - before} kB")


if __name__ == "__main__":
    main()
