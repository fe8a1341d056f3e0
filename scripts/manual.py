#!/usr/bin/python3
"""Runs the commands and examples of the README and the manual, in a folder of sample files.

    manual.py BUILD_FOLDER [--pictures]

A page's blocks run in order. Those marked sh and python are run, cpp is compiled, and json with a
name is saved under it and read by `weft info`. Blocks marked console install or time things, and
are left alone. In a comment, `run:` is a command, `picture:` one that only the pictures need, and
`given:` what the next C++ needs. With --pictures, each picture whose title lists files is made
anew of those, side by side.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

TOP = Path(__file__).resolve().parents[1]
PIECE = re.compile(r'^```(\w*) ?(\S*)\n(.*?)^```|<!-- (\w+): (.*?) -->|!\[[^]]*]\((\S+) "(.*?)"\)',
                   re.M | re.S)
# A window closes by itself.
SHELL = '''set -e; weft() { if [[ $1 == view ]]; then xvfb-run -a -s "-screen 0 1280x720x24" \
weft "$@" --frames 3; else command weft "$@"; fi; }\n'''


def run(page: Path, command: list[str], shown: str) -> None:
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0 or "warning" in result.stderr:
        sys.exit(f"{page.name}: this fails:\n{shown}\n{result.stderr}")


def make_picture(target: Path, sources: list[str]) -> None:
    import numpy as np
    import weft

    images = [weft.load_image(source) for source in sources]
    widths = [image.shape[1] / image.shape[0] for image in images]
    height = min(round(1280 / sum(widths)), max(image.shape[0] for image in images), 720)
    parts = []
    for image, width in zip(images, widths):
        size = round(width * height), height
        parts += [np.empty((height, size[0], 3), np.uint8), np.full((height, 6, 3), 255, np.uint8)]
        weft.warp(image, weft.Mapping.resizing((image.shape[1], image.shape[0]), size),
                  background="white", out=parts[-2])
    weft.save_image(target, np.hstack(parts[:-1]), quality=85)


def run_page(page: Path, pictures: bool) -> str:
    """Returns its C++, as functions."""
    python, given, cpp = "", "", ""
    for piece in PIECE.finditer(page.read_text()):
        language, name, code, remark, text, picture, sources = piece.groups()
        if language == "sh" or remark == "run" or (remark == "picture" and pictures):
            run(page, ["bash", "-c", SHELL + (code or text)], code or text)
        elif language == "python":
            python += code
            run(page, [sys.executable, "-W", "error", "-c", python], code)
        elif language == "json":
            Path(name).write_text(code)
            run(page, ["weft", "info", name], code)
        elif language == "cpp":
            cpp, given = cpp + f'#line 1 "{page.name}"\n{{ {given}\n{code} }}\n', ""
        elif remark == "given":
            given = text
        elif picture and pictures:
            make_picture(page.parent / picture, sources.split())
        elif picture and not (page.parent / picture).exists():
            sys.exit(f"{page.name}: {picture} is missing")
    return cpp


def main() -> None:
    build, pictures = Path(sys.argv[1]).resolve(), "--pictures" in sys.argv
    os.environ.update(PATH=f"{build}:{os.environ['PATH']}", PYTHONPATH=str(build / "python"))
    sys.path.insert(0, str(build / "python"))
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        subprocess.run([sys.executable, TOP / "scripts/samples.py"], check=True)
        if pictures:
            shutil.copy("knot.glb", TOP / "docs")
        os.symlink(TOP / "docs", "docs")
        pages = [TOP / "README.md", *sorted((TOP / "docs").glob("*.md"))]
        cpp = "".join(run_page(page, pictures) for page in pages)
        Path("all.cpp").write_text(
            f"#include <weft/io.h>\n#include <weft/weft.h>\nvoid examples() {{\n{cpp}}}\n")
        run(pages[0], ["g++", "-std=c++20", "-fsyntax-only", f"-I{TOP}/include", "all.cpp"], "C++")
    print(f"The examples of {len(pages)} pages work.")


if __name__ == "__main__":
    main()
