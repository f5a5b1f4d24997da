"""Renders one of the benchmark's Heckbert scenes with Mitsuba, and reports as `render --json` does.

It knows only the commands that those scenes use. Mitsuba gets its vectorised CPU back end, or
OptiX if MITSUBA_VARIANT is cuda_ad_rgb, with large batches and a box filter. Neither loading nor
compiling counts towards its time, and on a GPU only its kernels do.
"""

import argparse
import importlib
import itertools
import json
import math
import os
import time
from pathlib import Path
from typing import Any

import numpy as np

from .pictures import Array, write_pfm

Plugin = dict[str, Any]

SEGMENTS = 12
VARIANT = os.environ.get("MITSUBA_VARIANT", "llvm_ad_rgb")
ON_GPU = VARIANT.startswith("cuda")
BATCH_SAMPLES = 1 << (26 if ON_GPU else 20)

# Left alone it takes the first LLVM that it finds, and crashes with an old one.
if llvm := next(Path("/usr/lib").glob("*/libLLVM-19.so"), None):
    os.environ.setdefault("DRJIT_LIBLLVM_PATH", str(llvm))
mi: Any = importlib.import_module("mitsuba")
dr: Any = importlib.import_module("drjit")
mi.set_variant(VARIANT)


def tint(numbers: list[float]) -> Plugin:
    """A colour and the factor that follows it."""
    return {"type": "rgb", "value": [numbers[3] * channel for channel in numbers[:3]]}


def both_sides(bsdf: Plugin) -> Plugin:
    return {"type": "twosided", "bsdf": bsdf}


class Translator:
    """Each public method but `finish` is a command of the format, and takes its numbers."""

    def __init__(self) -> None:
        self.film: Plugin = {"type": "hdrfilm", "rfilter": {"type": "box"}}
        self.sensor: Plugin = {"type": "perspective", "fov_axis": "x", "film": self.film}
        self.transforms = [mi.ScalarTransform4f()]
        self.spheres: list[Plugin] = []
        # Each material, with the triangles that follow it.
        self.parts: list[tuple[Plugin, list[Array]]] = []

    def screensize(self, numbers: list[float]) -> None:
        self.film |= {"width": int(numbers[0]), "height": int(numbers[1])}

    def persp(self, numbers: list[float]) -> None:
        self.sensor["fov"] = numbers[0]

    def lookat(self, numbers: list[float]) -> None:
        eye, target, up = np.reshape(numbers, (3, 3)).tolist()
        self.sensor["to_world"] = mi.ScalarTransform4f().look_at(eye, target, up)

    def world_space(self, _: list[float]) -> None:
        self.transforms = [mi.ScalarTransform4f()]

    def push(self, _: list[float]) -> None:
        self.transforms.append(self.transforms[-1])

    def pop(self, _: list[float]) -> None:
        self.transforms.pop()

    def translate(self, numbers: list[float]) -> None:
        self.transforms[-1] = self.transforms[-1].translate(numbers)

    def scale(self, numbers: list[float]) -> None:
        self.transforms[-1] = self.transforms[-1].scale(numbers)

    def rotgen(self, numbers: list[float]) -> None:
        axis = [part / math.hypot(*numbers[:3]) for part in numbers[:3]]
        self.transforms[-1] = self.transforms[-1].rotate(axis, numbers[3])

    def diffuse(self, numbers: list[float]) -> None:
        bsdf = both_sides({"type": "diffuse", "reflectance": tint(numbers)})
        self.parts.append(({"bsdf": bsdf}, []))

    def emissive(self, numbers: list[float]) -> None:
        self.diffuse([0, 0, 0, 0])
        self.parts[-1][0]["emitter"] = {"type": "area", "radiance": tint(numbers)}

    def diffspec(self, numbers: list[float]) -> None:
        pure: dict[tuple[float, ...], Plugin] = {
            (1, 1, 1, 0, 1, 0): both_sides({"type": "conductor"}),
            (1, 1, 1, 0, 0, 1): {"type": "dielectric", "int_ior": numbers[7], "ext_ior": 1.0},
        }
        self.parts.append(({"bsdf": pure[tuple(numbers[:6])]}, []))

    def sphere(self, numbers: list[float]) -> None:
        place = self.transforms[-1].translate(numbers[:3]).scale(numbers[3])
        self.spheres.append({"type": "sphere", "to_world": place, **self.parts[-1][0]})

    def poly3(self, numbers: list[float]) -> None:
        corners = np.reshape(numbers[1:], (-1, 3))
        if len(self.transforms) > 1:
            matrix = np.array(self.transforms[-1].matrix)
            corners = corners @ matrix[:3, :3].T + matrix[:3, 3]
        self.parts[-1][1].extend(corners[[0, i - 1, i]] for i in range(2, len(corners)))

    def finish(self) -> Plugin:
        meshes = [mesh(material, np.array(faces)) for material, faces in self.parts if faces]
        shapes = {f"shape{i}": shape for i, shape in enumerate([*self.spheres, *meshes])}
        integrator = {"type": "path", "max_depth": SEGMENTS}
        return {"type": "scene", "integrator": integrator, "sensor": self.sensor, **shapes}


def mesh(material: Plugin, triangles: Array) -> object:
    if "emitter" in material:
        # Its emitters shine from the front only, so each gets a twin just behind it.
        normals = np.cross(*np.diff(triangles, axis=1).swapaxes(0, 1))
        behind = -1e-3 * normals / np.linalg.norm(normals, axis=1)[:, None]
        triangles = np.vstack([triangles, np.flip(triangles, axis=1) + behind[:, None]])
    properties = mi.Properties()
    for name, plugin in material.items():
        properties[name] = mi.load_dict(plugin)
    corners = 3 * len(triangles)
    made = mi.Mesh("part", corners, len(triangles), props=properties)
    arrays = {
        "vertex_positions": triangles.astype(np.float32).ravel(),
        "faces": np.arange(corners, dtype=np.uint32),
    }
    mi.traverse(made).update(arrays)
    return made


def translate(path: Path) -> Plugin:
    """The scene, which has one command to a line."""
    translator = Translator()
    for line in path.read_text().splitlines():
        if words := line.partition("#")[0].split():
            getattr(translator, words[0])([float(word) for word in words[1:]])
    return translator.finish()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene", type=Path)
    parser.add_argument("-o", dest="output", type=Path, required=True)
    parser.add_argument("--spp", type=int)
    parser.add_argument("--time", type=float, default=math.inf)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()

    scene = mi.load_dict(translate(arguments.scene))
    pixels = math.prod(scene.sensors()[0].film().size())
    batch = arguments.spp or max(1, BATCH_SAMPLES // pixels)
    seeds = itertools.count(arguments.seed * 100_000)

    def render() -> tuple[Array, float]:
        started = time.perf_counter()
        with dr.scoped_set_flag(dr.JitFlag.KernelHistory, ON_GPU):
            picture = np.array(mi.render(scene, spp=batch, seed=next(seeds)), np.float64)
        kernels = sum(kernel["execution_time"] for kernel in dr.kernel_history()) / 1e3
        return picture, kernels if ON_GPU else time.perf_counter() - started

    render()  # Compiles the kernel.
    batches: list[Array] = []
    seconds = 0.0
    while not batches or (not arguments.spp and seconds < arguments.time):
        picture, took = render()
        batches.append(picture)
        seconds += took
    write_pfm(arguments.output, np.mean(batches, axis=0))
    print(json.dumps({"samples": len(batches) * batch * pixels, "seconds": seconds}))


if __name__ == "__main__":
    main()
