"""Finds the polynomials among POV-Ray's built-in functions by running it, and prints their terms.

    python3 scripts/measure_povray.py > src/formats/pov/language/internal/polynomials.txt

It needs NumPy, and `povray` with its include files. POV-Ray's manual names each surface and its
parameters but gives no equations. A polynomial is fixed by its values on a grid, so this script has
POV-Ray print those values, interpolates them, and tests the result at random points.
"""

import itertools
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Each function's number in `functions.inc`, and its parameters besides the field strength, the
# field limit and the three that turn a plane curve.
SURFACES = """
    4 bicorn 1, 5 bifolia 1, 8 boy_surface 1, 11 crossed_trough 0, 12 cubic_saddle 0, 13 cushion 0,
    14 devils_curve 0, 16 dupin_cyclid 5, 20 folium_surface 2, 22 glob 0, 23 heart 0,
    30 hunt_surface 0, 31 hyperbolic_torus 2, 33 kampyle_of_eudoxus 2, 35 klein_bottle 0,
    36 kummer_surface_v1 0, 37 kummer_surface_v2 3, 38 lemniscate_of_gerono 0, 41 mitre 0,
    42 nodal_cubic 0, 43 odd 0, 44 ovals_of_cassini 3, 45 paraboloid 0, 46 parabolic_torus 2,
    48 pillow 0, 49 piriform 0, 54 quartic_paraboloid 0, 55 quartic_saddle 0, 56 quartic_cylinder 2,
    65 steiners_roman 0, 66 strophoid 3, 71 torus2 2, 72 torus_gumdrop 0, 73 umbrella 0,
    74 witch_of_agnesi 1"""
CURVES = """
    15 devils_curve_2d 2, 21 folium_surface_2d 2, 34 kampyle_of_eudoxus_2d 2,
    39 lemniscate_of_gerono_2d 2, 50 piriform_2d 3, 67 strophoid_2d 3, 75 witch_of_agnesi_2d 2"""
CYLINDERS = "0 algbr_cyl1 0, 1 algbr_cyl2 0, 2 algbr_cyl3 0, 3 algbr_cyl4 0"

# So weak a field is never clamped.
STRENGTH = 1e-9
HIGHEST_DEGREE = 8
chance = np.random.default_rng(1)


@dataclass
class Function:
    number: int
    name: str
    kind: str
    parameters: int

    @property
    def variables(self) -> str:
        return "xyz" + "abcde"[: self.parameters]

    def values(self, points: Array) -> Array:
        """What POV-Ray gives for each row of `points`, at a field strength of 1."""
        arguments = [*(f"V{letter}" for letter in self.variables)]
        read = ", ".join(arguments)
        arguments.insert(3, f"{STRENGTH}")
        arguments += {"surface": [], "curve": ["0"] * 3, "cylinder": ["1"] + ["0"] * 3}[self.kind]
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            np.savetxt(folder / "in.txt", points, fmt="%.17f", delimiter=",", newline=",\n")
            (folder / "a.pov").write_text(f"""#version 3.7; #include "functions.inc"
                #fopen In "in.txt" read #fopen Out "out.txt" write
                #for (Row, 1, {len(points)}) #read (In, {read})
                #write (Out, str(f_{self.name}({", ".join(arguments)}) / {STRENGTH}, 0, 17), "\\n")
                #end #fclose Out""")
            command = ["povray", "+Ia.pov", "+W1", "+H1", "-D", "-F", "+WT1"]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            return np.loadtxt(folder / "out.txt", ndmin=1)


def nodes(degree: int, is_positive: bool) -> Array:
    """Chebyshev's nodes, on which interpolation keeps the most digits."""
    cosines: Array = np.cos(np.pi * (np.arange(degree + 1) + 0.5) / (degree + 1))
    return 1 + cosines if is_positive else 1.5 * cosines


def coefficients(function: Function, is_even: bool) -> Array:
    """Indexed by the power of each variable. If `is_even`, only positive x are tried."""
    count = len(function.variables)
    lines = [nodes(HIGHEST_DEGREE, is_even and axis == 0) for axis in range(count)]
    probes = np.tile(chance.uniform(0.5, 1, count), (count, HIGHEST_DEGREE + 1, 1))
    for axis, line in enumerate(lines):
        probes[axis, :, axis] = line
    along = function.values(probes.reshape(-1, count)).reshape(count, -1)
    grid = []
    for axis, line in enumerate(lines):
        powers = np.linalg.solve(np.vander(line, increasing=True), along[axis])
        degree = max(np.flatnonzero(np.abs(powers) > 1e-6), default=0)
        grid.append(nodes(int(degree), is_even and axis == 0))
    found = function.values(np.array(list(itertools.product(*grid))))
    found = found.reshape([len(line) for line in grid])
    for axis, line in enumerate(grid):
        inverse = np.linalg.inv(np.vander(line, increasing=True))
        found = np.moveaxis(np.tensordot(inverse, found, (1, axis)), 0, axis)
    return found


def terms(function: Function) -> Iterator[str]:
    """Such as `-2xxa`. X stands for the absolute value of x."""
    points = chance.uniform(-1.5, 1.5, (200, len(function.variables)))
    expected = function.values(points)
    for is_even in (False, True):
        factors = coefficients(function, is_even).round(8)
        powers = np.argwhere(np.abs(factors) > 1e-6)
        if is_even:
            points[:, 0] = np.abs(points[:, 0])
        found = sum(factors[tuple(own)] * (points**own).prod(axis=1) for own in powers)
        if np.allclose(found, expected, rtol=1e-6, atol=1e-5):
            letters = function.variables.replace("x", "X") if is_even else function.variables
            for own in powers:
                product = "".join(
                    letter * power for letter, power in zip(letters, own, strict=True)
                )
                yield f"{factors[tuple(own)]:+.12g}{product}"
            return
    raise SystemExit(f"f_{function.name} is no polynomial")


def main() -> None:
    print("# Made by scripts/measure_povray.py. Each line has a function's number, name, kind,")
    print("# count of parameters and terms. The parameters are a to e, and X is the size of x.")
    for kind, listed in [("cylinder", CYLINDERS), ("curve", CURVES), ("surface", SURFACES)]:
        for number, name, parameters in map(str.split, listed.split(",")):
            function = Function(int(number), name, kind, int(parameters))
            print(number, f"f_{name}", kind, parameters, *terms(function), flush=True)


if __name__ == "__main__":
    main()
