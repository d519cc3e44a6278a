"""Loading a clean CSV, against `numpy.loadtxt`, and how time and memory grow to 1e7 rows."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import cqk_analysis as cqk
from benchmarks.harness import medians, peak_bytes, report

ROWS = 10**6


def rows_of(form: str) -> str:
    """A million rows of the uniform class, each number in the format `form`."""
    problem = cqk.instances.uniform(ROWS)
    pairs = zip(problem.w.tolist(), problem.b.tolist(), strict=True)
    return "".join(f"{w:{form}},{b:{form}}\n" for w, b in pairs)


def against_loadtxt(path: Path, what: str) -> None:
    """Report `load` of `path` over `numpy.loadtxt` of the same numbers."""
    reference = partial(np.loadtxt, path, delimiter=",", skiprows=1)
    seconds = medians({"load": partial(cqk.load, path, c=1), "loadtxt": reference}, rounds=15)
    what += f": load ({seconds['load']:.2f} s) / numpy.loadtxt"
    report(what, seconds["load"] / seconds["loadtxt"], at_most=1.5)


def growth(small: Path, large: Path) -> None:
    """Report the cost of a row at 1e7 rows over its cost at 1e6."""
    loads = {"small": partial(cqk.load, small, c=1), "large": partial(cqk.load, large, c=1)}
    seconds = medians(loads, rounds=3)
    what = f"time a row, 1e7 rows ({seconds['large']:.1f} s) / 1e6 rows"
    report(what, seconds["large"] / seconds["small"] / 10, at_most=1.25)
    peaks = {name: peak_bytes(load) for name, load in loads.items()}
    what = f"peak memory a row, 1e7 rows ({peaks['large'] / 1e6:.0f} MB) / 1e6 rows"
    report(what, peaks["large"] / peaks["small"] / 10, at_most=1.25)


def main() -> None:
    """Print one row for each target."""
    warnings.simplefilter("ignore", cqk.formats.RoundingWarning)
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        for digits, form in ((17, ".17g"), (6, ".6g")):
            rows = rows_of(form)
            small.write_text("w,b\n" + rows)
            against_loadtxt(small, f"CSV of 1e6 rows, {digits} digits")
        large.write_text("w,b\n" + rows * 10)
        growth(small, large)


if __name__ == "__main__":
    main()
