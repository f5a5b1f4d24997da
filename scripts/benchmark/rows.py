"""The rows of the table. Each one's first line of documentation is its help."""

import importlib
import json
import os
import statistics
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from . import scenes
from .pictures import error
from .programs import Bench, Render, run, warm
from .registers import heaviest_kernel
from .voxel_original import original_rate
from .window import answer_times

ASSETS = Path(__file__).resolve().parents[2] / "assets"
PHYSICS = {"box": scenes.box, "lamps": scenes.lamps, "ajar": scenes.ajar}
COURSE = (
    "cs123/test_fun/chess.xml",
    "cs123/test_take_forever/ray_killer.xml",
    "cs123/test_take_forever/recursiveSpheres6.xml",
)
# The Stanford bunny, a scan of 69,666 triangles, from Debian's glmark2-data.
BUNNY = Path("/usr/share/glmark2/models/bunny.obj")
# Millions of samples a second that the voxel format's own renderer draws on one core.
ORIGINAL_VOXEL_RATE = 0.1


@dataclass
class Line:
    work: str
    ours: str
    against: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None

    def cells(self) -> list[str]:
        verdict = "" if self.met is None else "yes" if self.met else "**no**"
        return [self.work, self.ours, self.against, self.ratio, self.target, verdict]


Lines = Iterator[Line]


def figure(value: float, unit: str = "") -> str:
    digits = np.format_float_positional(value, 3, fractional=False, trim="-")
    return f"{digits} {unit}".strip()


def within(work: str, value: float, unit: str, most: float) -> Line:
    return Line(work, figure(value, unit), target=f"≤ {figure(most, unit)}", met=value <= most)


def versus(
    work: str,
    ours: float,
    peer: tuple[str, float],
    unit: str = "",
    *,
    most: float | None = None,
    least: float | None = None,
) -> Line:
    """Our figure over the peer's, with a ceiling or a floor on that ratio."""
    name, theirs = peer
    ratio = ours / theirs
    line = Line(work, figure(ours, unit), f"{name}: {figure(theirs, unit)}", figure(ratio))
    if most is not None:
        line.target, line.met = f"≤ {most}", ratio <= most
    if least is not None:
        line.target, line.met = f"≥ {least}", ratio >= least
    return line


def physics(bench: Bench, *names: str) -> Iterator[Path]:
    for name in names:
        yield bench.scene(f"{name}.scene", PHYSICS[name]())
        # Their references are too small to fill a GPU.
        if not bench.on_gpu:
            yield from bench.from_corpus(f"physics/{name}.scene")


def room(bench: Bench, shapes: int) -> Path:
    return bench.scene(f"room{shapes}.scene", scenes.room(shapes))


def flake(bench: Bench, levels: int) -> Path:
    return bench.scene(f"flake{levels}.xml", scenes.flake(min(3, levels) if bench.tiny else levels))


def timed_error(bench: Bench, scene: Path, render: Render) -> float:
    """A render's last batch runs past the time, so its error is scaled to exactly that time."""
    return error(render.picture, bench.references(scene)) * render.seconds / bench.seconds


def mode_errors(bench: Bench, scene: Path) -> dict[str, float]:
    renders = {mode: bench.ours(scene, mode, "--time", bench.seconds) for mode in ("path", "mlt")}
    return {mode: timed_error(bench, scene, render) for mode, render in renders.items()}


def real_time(bench: Bench) -> Lines:
    """Frames, first pictures and Metropolis's rate, from `scenelens doctor --bench`"""
    if bench.tiny:
        yield Line("real time", "not run: it has no tiny form")
        return
    report = bench.doctor()
    size = "x".join(map(str, report["size"]))
    for scene in report["scenes"]:
        name, frame = scene["scene"], scene["path_frame"]
        yield Line(f"first denoised picture, {name}", figure(scene["first_picture_seconds"], "s"))
        line = within(f"a move's picture at {size}, {name}", frame["milliseconds"], "ms", 10)
        line.against = f"{frame['turns']} turns, {frame['allocations']} allocations"
        yield line
        if mlt := scene["mlt"]:
            ours, path = (part["samples_per_second"] / 1e6 for part in (mlt, scene["path"]))
            yield versus(f"`mlt` samples a second, {name}", ours, ("`path`", path), "M", least=0.5)
            yield Line(f"`mlt` error over `path`'s, {name}", "", ratio=figure(mlt["error_ratio"]))


def equal_time(bench: Bench) -> Lines:
    """Error in equal time, against Mitsuba"""
    rooms = {room(bench, 40): 0.35, room(bench, 400): 1}
    for scene in *physics(bench, *PHYSICS), *rooms:
        mode, ours = min(mode_errors(bench, scene).items(), key=lambda item: item[1])
        theirs = timed_error(bench, scene, bench.mitsuba(scene, "--time", bench.seconds))
        work = f"error after {bench.seconds:g} s, {bench.label(scene)}, `{mode}`"
        yield versus(work, ours, ("Mitsuba", theirs), most=rooms.get(scene, 1))


def equal_samples(bench: Bench) -> Lines:
    """Error at equal samples, against Mitsuba"""
    spp = 2 if bench.tiny else 64
    for name, most in ("box", 0.7), ("lamps", 0.3):
        for scene in physics(bench, name):
            renders = bench.ours(scene, "path", "--spp", spp), bench.mitsuba(scene, "--spp", spp)
            ours, theirs = (error(render.picture, bench.references(scene)) for render in renders)
            work = f"error at {spp} spp, {bench.label(scene)}"
            yield versus(work, ours, ("Mitsuba", theirs), most=most)


def metropolis(bench: Bench) -> Lines:
    """Error of mlt against path in equal time"""
    for scene in physics(bench, "ajar"):
        errors = mode_errors(bench, scene)
        work = f"`mlt` error after {bench.seconds:g} s, {bench.label(scene)}"
        yield versus(work, errors["mlt"], ("`path`", errors["path"]), most=0.5)
    for scene in bench.from_corpus("voxel/otherroom.scene"):
        seconds = 4 * bench.seconds
        mlt, path = (
            bench.shown_error(scene, "--mode", mode, "--time", seconds) for mode in ("mlt", "path")
        )
        work = f"`mlt` error after {seconds:g} s, {bench.label(scene)}"
        yield versus(work, mlt, ("`path`", path), most=1)


def denoiser(bench: Bench) -> Lines:
    """Error at 16 samples, against no denoiser and Open Image Denoise with no guides"""
    oidn: Any = importlib.import_module("pyoidn")
    for scene in *physics(bench, "box"), room(bench, 40), room(bench, 400):
        clean, noisy = (
            bench.ours(scene, "path", "--spp", 16, *flags).picture for flags in (["--denoise"], [])
        )
        peer = oidn.denoise(noisy.astype(np.float32), hdr=True).astype(np.float64)
        ours, plain, theirs = (error(p, bench.references(scene)) for p in (clean, noisy, peer))
        work = f"denoised error at 16 spp, {bench.label(scene)}"
        yield versus(work, ours, ("not denoised", plain), most=0.2)
        yield versus(work, ours, ("OIDN", theirs), most=1)


def speed(bench: Bench) -> Lines:
    """Samples a second, against Mitsuba"""
    meshes = [bench.scene("mesh200k.scene", scenes.mesh_in_box(200 if bench.tiny else 200_000))]
    if BUNNY.exists() and not bench.tiny:
        meshes.append(bench.scene("bunny.scene", scenes.model_in_box(BUNNY)))
    rooms = [room(bench, shapes) for shapes in (40, 400, 4000)]
    for scene in *physics(bench, "box", "lamps"), *rooms, *meshes:
        ours = bench.ours(scene, "path", "--time", bench.seconds).rate
        theirs = bench.mitsuba(scene, "--time", bench.seconds).rate
        work = f"samples a second, {bench.label(scene)}"
        yield versus(work, ours, ("Mitsuba", theirs), "M", least=2)


def busy(bench: Bench) -> Lines:
    """The share of a render's time that the device spends in kernels, by its own timestamps"""
    for scene in room(bench, 40), room(bench, 4000):
        # With cached shaders, since a driver may compile inside its first dispatch.
        bench.ours(scene, "path", "--spp", 1)
        render = bench.ours(scene, "path", "--time", bench.seconds, "--timestamps")
        work = f"time in kernels, {bench.label(scene)}"
        if render.gpu_seconds is None:
            yield Line(work, "not run: the adapter has no timestamps")
        else:
            yield versus(work, render.gpu_seconds, ("in all", render.seconds), "s", least=0.97)


def ray(bench: Bench) -> Lines:
    """Ray mode from start to exit, against POV-Ray"""
    width, height = (64, 48) if bench.tiny else (1024, 768)
    for scene in flake(bench, 6), ASSETS / "still-life.xml", *bench.from_corpus(*COURSE):
        ours = bench.whole(scene, "--mode", "ray", "--spp", 1, "--size", f"{width}x{height}")
        theirs = bench.povray(scene, width, height)
        work = f"ray mode at {width}x{height}, {bench.label(scene)}"
        yield versus(work, ours.seconds, ("POV-Ray", theirs.seconds), "s", most=1)


def voxel(bench: Bench) -> Lines:
    """Loading time and samples a second of voxel scenes"""

    def is_voxel(path: Path) -> bool:
        return bool(json.loads(run(bench.program, "info", path, "--json").output).get("volumes"))

    bundled = [path for path in sorted(ASSETS.iterdir()) if path.is_file() and is_voxel(path)]
    for scene in bundled + bench.from_corpus("voxel/example.markdown", "voxel/old_default.scene"):
        name = bench.label(scene)
        yield within(f"voxel load, {name}", warm(bench.program, "info", scene).seconds, "s", 1)
        size = "32x24" if bench.tiny else "320x240"
        rate = bench.ours(scene, "mlt", "--size", size, "--time", bench.seconds).rate
        original = "the original, as recorded", ORIGINAL_VOXEL_RATE
        if program := os.environ.get("SCENELENS_VOXEL_ORIGINAL"):
            original = "the original", original_rate(Path(program), scene)
        yield versus(f"voxel samples a second, {name}", rate, original, "M", least=30)


def first_preview(bench: Bench) -> Lines:
    """From start to a preview on disk"""
    sphere = bench.whole(flake(bench, 1), "--mode", "preview").seconds
    for scene in ASSETS / "still-life.xml", *bench.from_corpus(*COURSE):
        seconds = bench.whole(scene, "--mode", "preview").seconds
        line = within(f"first preview, {bench.label(scene)}", seconds, "s", 1)
        cached = bench.whole(scene, "--mode", "preview", cached=True).seconds
        line.against = f"with cached shaders: {figure(cached, 's')}"
        yield line
        yield versus(line.work, seconds, ("one sphere", sphere), "s", most=2.5)


def mesh_preview(bench: Bench) -> Lines:
    """Time and memory to a preview of a PLY of a million triangles, against F3D"""
    model = bench.folder / "mesh.ply"
    model.write_bytes(scenes.mesh_as_ply(1000 if bench.tiny else 1_000_000))
    ours = bench.whole(model, "--mode", "preview")
    python = "env", "MESA_SHADER_CACHE_DISABLE=true", sys.executable, "-B"
    theirs = warm(*python, "-m", "benchmark.f3d_driver", model, bench.folder / "peer.png")
    work = "first preview, 1 million triangles"
    yield versus(work, ours.seconds, ("F3D", theirs.seconds), "s", most=1)
    yield versus(f"{work}, memory", ours.megabytes, ("F3D", theirs.megabytes), "MB", most=1)


def large_mesh(bench: Bench) -> Lines:
    """Time and memory to the first traced picture of a million triangles"""
    small, large = (
        bench.whole(bench.scene("mesh.obj", scenes.mesh_as_obj(count)), "--mode", "ray", "--spp", 1)
        for count in ((100, 1000) if bench.tiny else (100_000, 1_000_000))
    )
    work = "first traced picture, 1 million triangles"
    yield within(work, large.seconds, "s", 3)
    yield within(f"{work}, memory", large.megabytes, "MB", 700)
    yield versus(f"{work}, growth", large.seconds, ("100,000", small.seconds), "s", most=12)


def instances(bench: Bench) -> Lines:
    """Memory for millions of instanced spheres"""
    course = bench.from_corpus("cs123/test_take_forever/recursiveSpheres10.xml")
    for scene in flake(bench, 10), *course:
        megabytes = bench.whole(scene, "--mode", "ray", "--spp", 1).megabytes
        yield within(f"memory in ray mode, {bench.label(scene)}", megabytes, "MB", 400)


def window(bench: Bench) -> Lines:
    """The window's answer to keys and drags while it is path tracing"""
    times = answer_times(bench, ASSETS / "still-life.xml")
    for name, pick in ("median", statistics.median(times)), ("slowest", max(times)):
        yield within(f"the window's answer, {name} of {len(times)}", pick, "ms", 100)


def registers(bench: Bench) -> Lines:
    """The tracing kernels' registers on an RX 6800, if SCENELENS_RADV is set"""
    if not (radv := os.environ.get("SCENELENS_RADV")):
        yield Line("registers", "not run: SCENELENS_RADV is not set")
        return
    cases = [(room(bench, 400), "path"), (room(bench, 400), "mlt"), (ASSETS / "csg.scn", "ray")]
    cases += [(ASSETS / "still-life.xml", mode) for mode in ("ray", "path")]
    for scene, mode in *cases, (ASSETS / "sponge.scene", "mlt"):
        usage = heaviest_kernel(bench, Path(radv), scene, "--mode", mode, "--size", "64x48")
        line = within(f"registers, {scene.stem}, `{mode}`", usage.registers, "", 128)
        line.against = f"scratch: {usage.scratch_bytes} bytes a wave"
        yield line


ROWS: dict[str, Callable[[Bench], Lines]] = {
    row.__name__.replace("_", "-"): row
    for row in (
        real_time,
        equal_time,
        equal_samples,
        metropolis,
        denoiser,
        speed,
        busy,
        ray,
        voxel,
        first_preview,
        mesh_preview,
        large_mesh,
        instances,
        window,
        registers,
    )
}
