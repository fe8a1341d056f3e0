"""Undistorts each frame of a video, which ffmpeg decodes and encodes.

    undistort_video.py IN.mp4 CAMERA.json OUT.mp4

The camera file has the video's size, K and distortion.
"""

import subprocess
import sys

import numpy as np

import weft


def main(source: str, camera_file: str, target: str) -> None:
    calibration = weft.load_cameras(camera_file)[0].calibration
    if calibration is None:
        sys.exit(f"{camera_file} has no K")
    width, height = calibration.size
    # The lens is worked out once, for all the frames.
    mapping = weft.Mapping.undistort(calibration.lens).prepared(calibration.size)
    straight = np.empty((height, width, 3), np.uint8)

    rate = subprocess.check_output(
        ["ffprobe", "-v", "error", "-select_streams", "v:0", "-show_entries", "stream=r_frame_rate",
         "-of", "default=nw=1:nk=1", source], text=True).strip()
    ffmpeg, raw = ["ffmpeg", "-v", "error", "-y"], ["-f", "rawvideo", "-pix_fmt", "rgb24"]
    with subprocess.Popen([*ffmpeg, "-i", source, *raw, "-"], stdout=subprocess.PIPE) as reader, \
         subprocess.Popen([*ffmpeg, *raw, "-s", f"{width}x{height}", "-r", rate, "-i", "-", target],
                          stdin=subprocess.PIPE) as writer:
        assert reader.stdout and writer.stdin
        while len(pixels := reader.stdout.read(straight.nbytes)) == straight.nbytes:
            frame = np.frombuffer(pixels, np.uint8).reshape(straight.shape)
            weft.warp(frame, mapping, filter="bicubic", out=straight)
            writer.stdin.write(straight.data)
    sys.exit(reader.returncode or writer.returncode)


if __name__ == "__main__":
    main(*sys.argv[1:4])
