"""Draws the depth and masks of a BOP scene's objects, and holds them against the sensor's depth.

    bop_pose.py DATA_SET/test/000002 DATA_SET/models OUTPUT_FOLDER
"""

import json
import sys
from pathlib import Path

import numpy as np

import weft


def main(folder: Path, models: Path, output: Path) -> None:
    output.mkdir(parents=True, exist_ok=True)
    lenses = json.loads((folder / "scene_camera.json").read_text())
    renderer = weft.Renderer()
    loaded: dict[int, weft.Object] = {}
    for image, poses in json.loads((folder / "scene_gt.json").read_text()).items():
        name = f"{int(image):06}"
        sensed = weft.load_image(folder / "depth" / f"{name}.png") * lenses[image]["depth_scale"]
        # Poses are from each model to the camera, so the camera stays at the origin.
        camera = weft.Camera.from_opencv(sensed.shape[::-1], lenses[image]["cam_K"])
        scene = weft.Scene()
        for pose in poses:
            kind = pose["obj_id"]
            if kind not in loaded:
                loaded[kind] = weft.load_scene(models / f"obj_{kind:06}.ply").objects[0]
            placed = np.eye(4)
            placed[:3] = np.c_[np.reshape(pose["cam_R_m2c"], (3, 3)), pose["cam_t_m2c"]]
            model = loaded[kind]
            scene.objects.append(weft.Object(model.mesh, model.material, placed @ model.transform))

        frame = renderer.render(scene, camera, outputs=["depth", "object_ids"])
        weft.save_image(output / f"{name}.png", frame.depth.round().astype(np.uint16))
        for index in range(len(poses)):
            mask = frame.object_ids == index
            weft.save_image(output / f"{name}_{index:06}.png", mask)
            apart = np.abs(frame.depth - sensed)[mask & (sensed > 0)]
            print(f"image {image}, object {index}: {mask.sum()} pixels, "
                  f"a median of {np.median(apart):.1f} mm from the sensor's depth")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:4]))
