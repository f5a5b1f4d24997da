"""Runs the chosen rows and prints a Markdown table."""

import argparse
import os
import platform
import sys
import time
from pathlib import Path

from .programs import Bench, RunError
from .rows import ROWS, Line


def table_line(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def processor() -> str:
    facts = Path("/proc/cpuinfo")
    lines = facts.read_text().splitlines() if facts.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{len(names)} cores of {names[0]}" if names else platform.processor()


def main() -> int:
    rows = "\n".join(f"  {name:14}{row.__doc__}" for name, row in ROWS.items())
    parser = argparse.ArgumentParser(
        prog="scripts/bench",
        epilog=f"rows:\n{rows}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("rows", nargs="*", help="the rows to run; with none, all")
    parser.add_argument("--seconds", type=float, default=3, help="of each timed render")
    parser.add_argument("--tiny", action="store_true", help="check that it runs; measure nothing")
    parser.add_argument("--folder", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.rows if name not in ROWS]:
        parser.error(f"no row is called {unknown[0]}; there are {', '.join(ROWS)}")

    corpus = os.environ.get("SCENELENS_CORPUS")
    bench = Bench(
        program=Path(os.environ["SCENELENS"]).resolve(),
        folder=arguments.folder.resolve() / ("tiny" if arguments.tiny else "full"),
        corpus=Path(corpus).resolve() if corpus and not arguments.tiny else None,
        seconds=0.1 if arguments.tiny else arguments.seconds,
        tiny=arguments.tiny,
    )
    bench.folder.mkdir(parents=True, exist_ok=True)
    started, failed = time.monotonic(), False
    mitsuba = bench.mitsuba_variant
    print(f"Adapter: {bench.adapter()}. Processor: {processor()}. Mitsuba: {mitsuba}.\n")
    table_line("work", "scenelens", "against", "ratio", "target", "met")
    table_line(*["---"] * 6)
    for name in arguments.rows or ROWS:
        try:
            for line in ROWS[name](bench):
                table_line(*line.cells())
        except (RunError, OSError) as cause:
            failed = True
            table_line(*Line(name, "failed").cells())
            print(cause, file=sys.stderr)
    print(f"\nThe run took {time.monotonic() - started:.0f} s.")
    return int(failed)


sys.exit(main())
