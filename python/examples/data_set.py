"""Draws a model from many sides on a Dask cluster, with depth and each camera.

    data_set.py MODEL OUTPUT_FOLDER VIEWS [SCHEDULER_ADDRESS]

Without an address it starts a cluster on this machine.
"""

import sys
from pathlib import Path

import distributed
import numpy as np

import weft


def main(model: str, output: str, views: str, address: str = "") -> None:
    scene = weft.load_scene(model)
    start = weft.Camera.framing(scene)
    cameras = [start.orbited(angle).framed(scene)
               for angle in np.linspace(0, 360, int(views), endpoint=False)]
    folder = Path(output)
    folder.mkdir(parents=True, exist_ok=True)
    with distributed.Client(address or distributed.LocalCluster(
            host="127.0.0.1", dashboard_address=None)) as client:
        frames = weft.render_on_cluster(client, scene, cameras, size=(256, 256), outputs=["depth"])
        for index, frame in enumerate(frames):
            frame.save(folder / f"{index:05}.png")
            np.save(folder / f"{index:05}.npy", frame.depth)
            cameras[index].save(folder / f"{index:05}.json")


if __name__ == "__main__":
    main(*sys.argv[1:5])
