"""Runs scenelens and its peers."""

import hashlib
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from . import scenes
from .pictures import Array, read_pfm

# Each of a reference's two halves takes this many times as long as a timed render.
REFERENCE_EFFORT = 4
# On a GPU, a generated scene's picture is this many times as wide, so that it fills the device.
GPU_SCALE = 10


class RunError(Exception):
    """A program failed, or did not say what was expected of it."""


@dataclass
class Process:
    seconds: float
    megabytes: float
    output: str


@dataclass
class Render:
    picture: Array
    samples: int
    seconds: float
    gpu_seconds: float | None

    @property
    def rate(self) -> float:
        """In millions of samples a second."""
        return self.samples / self.seconds / 1e6


def run(*command: object, folder: Path | None = None) -> Process:
    """Runs a command to its end, and measures its time and its peak memory."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
        started = time.perf_counter()
        child = subprocess.Popen(words, cwd=folder, stdout=output, stderr=messages)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        messages.seek(0)
        if child.returncode:
            raise RunError(f"{' '.join(words)} failed:\n{messages.read()[-2000:]}")
        unit = 1 if sys.platform == "darwin" else 1024
        return Process(seconds, usage.ru_maxrss * unit / 1e6, output.read())


def warm(*command: object, folder: Path | None = None) -> Process:
    """The quicker of two runs. One so long that the file cache hardly matters is not repeated."""
    first = run(*command, folder=folder)
    if first.seconds > 10:
        return first
    return min(first, run(*command, folder=folder), key=lambda process: process.seconds)


@dataclass
class Bench:
    program: Path
    folder: Path
    corpus: Path | None
    seconds: float
    tiny: bool
    renders: dict[tuple[object, ...], Render] = field(default_factory=dict)

    def scene(self, name: str, lines: Iterable[str]) -> Path:
        path = self.folder / name
        with path.open("w") as file:
            file.writelines(f"{self._scaled(line)}\n" for line in lines)
        return path

    def _scaled(self, line: str) -> str:
        if not (line.startswith("screensize") and self.on_gpu) or self.tiny:
            return line
        command, width, height, depth = line.split()
        return f"{command} {GPU_SCALE * int(width)} {GPU_SCALE * int(height)} {depth}"

    @cached_property
    def on_gpu(self) -> bool:
        """Whether the adapter is a real one."""
        return not any(name in self.adapter() for name in ("llvmpipe", "SwiftShader"))

    @cached_property
    def mitsuba_variant(self) -> str:
        """OptiX beside an NVIDIA card, and else Mitsuba's CPU back end."""
        return "cuda_ad_rgb" if "NVIDIA" in self.adapter() else "llvm_ad_rgb"

    def doctor(self) -> dict[str, Any]:
        report: dict[str, Any] = json.loads(run(self.program, "doctor", "--bench", "--json").output)
        return report

    def from_corpus(self, *names: str) -> list[Path]:
        return [self.corpus / name for name in names] if self.corpus else []

    def label(self, scene: Path) -> str:
        return f"{scene.stem} (corpus)" if self.corpus in scene.parents else scene.stem

    def adapter(self) -> str:
        scene = self.scene("flake1.xml", scenes.flake(1))
        report = self.whole(scene, "--size", "8x8", "--json").output
        return str(json.loads(report)["adapter"])

    def whole(self, scene: Path, *flags: object, cached: bool = False) -> Process:
        """Measures `scenelens render` from start to exit. Unless `cached`, shaders are compiled."""
        program = "env", f"MESA_SHADER_CACHE_DISABLE={str(not cached).lower()}", self.program
        return warm(*program, "render", scene, "-o", self.folder / "ours.png", *flags)

    def povray(self, scene: Path, width: int, height: int) -> Process:
        run(self.program, "convert", scene, "-o", self.folder / "peer.pov")
        flags = f"+W{width}", f"+H{height}", "-D", "-A", "File_Gamma=1"
        return warm("povray", "peer.pov", *flags, folder=self.folder)

    def ours(self, scene: Path, mode: str, *flags: object) -> Render:
        return self._render(self.program, "render", scene, "--json", "--mode", mode, *flags)

    def shown_error(self, scene: Path, *flags: object) -> float:
        """The mean squared error of the picture as it is shown, against the JPEG beside `scene`."""
        picture = self.folder / "ours.png"
        run(self.program, "render", scene, "-o", picture, *flags)
        report = run(self.program, "compare", picture, scene.with_suffix(".jpg"), "--json").output
        return math.pow(10, -json.loads(report)["psnr"] / 10)

    def mitsuba(self, scene: Path, *flags: object) -> Render:
        python = "env", f"MITSUBA_VARIANT={self.mitsuba_variant}", sys.executable, "-B"
        return self._render(*python, "-m", "benchmark.mitsuba_driver", scene, *flags)

    def _render(self, *command: object) -> Render:
        """Rows that ask for the same render share it."""
        if command not in self.renders:
            path = self.folder / "render.pfm"
            report = json.loads(run(*command, "-o", path).output.splitlines()[-1])
            figures = report["samples"], report["seconds"], report.get("gpu_seconds")
            self.renders[command] = Render(read_pfm(path), *figures)
        return self.renders[command]

    def references(self, scene: Path) -> tuple[Array, Array]:
        """The scene's own reference twice, or two long renders by Mitsuba, which are kept."""
        own = scene.with_suffix(".pfm")
        if own.exists():
            return read_pfm(own), read_pfm(own)
        seconds = REFERENCE_EFFORT * self.seconds
        key = hashlib.sha256(scene.read_bytes()).hexdigest()[:12]

        def half(seed: int) -> Array:
            path = self.folder / f"{scene.stem}-{key}-{seconds:g}-{seed}.pfm"
            if not path.exists():
                self.mitsuba(scene, "--time", seconds, "--seed", seed)
                (self.folder / "render.pfm").rename(path)
            return read_pfm(path)

        return half(1), half(2)
