"""Times the real window's answers, on a virtual screen."""

import os
import re
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .programs import Bench, RunError

# The standard views, and a drag from the middle of the view.
KEYS = ["key 1", "key 3", "key 7"]
DRAG = "mousemove 600 400 mousedown 1 sleep 0.3 mousemove 630 410 sleep 0.3 mouseup 1"
# Seconds for the tracer to get going at first, and again after each input.
WARM_UP, PAUSE = 8, 1


@contextmanager
def running(process: subprocess.Popen[bytes]) -> Iterator[subprocess.Popen[bytes]]:
    with process:
        try:
            yield process
        finally:
            process.terminate()


def answer_times(bench: Bench, scene: Path) -> list[float]:
    """Milliseconds from each input to the first picture that shows it, while path tracing."""
    screen = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp"]
    log = bench.folder / "window.log"
    with running(subprocess.Popen(screen, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)) as x:
        number = x.stdout.readline().decode().strip() if x.stdout else ""
        if not number:
            raise RunError("Xvfb did not start")
        environment = os.environ | {"DISPLAY": f":{number}", "SCENELENS_LATENCY": "1"}
        environment.pop("WAYLAND_DISPLAY", None)
        command = [str(bench.program), str(scene), "--mode", "path"]
        with (
            log.open("w") as file,
            running(subprocess.Popen(command, env=environment, stderr=file)),
        ):
            time.sleep(WARM_UP)
            for gesture in [DRAG, *KEYS] * (1 if bench.tiny else 3):
                subprocess.run(["xdotool", *gesture.split()], env=environment, check=False)
                time.sleep(PAUSE)
    times = [float(ms) for ms in re.findall(r"latency: picture ([\d.]+) ms", log.read_text())]
    if not times:
        raise RunError(f"the window answered no input:\n{log.read_text()}")
    return times
