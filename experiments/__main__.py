"""Measure and draw the tables and figures: `python -m experiments [NAME ...]`.

Every module directly in this folder is one experiment, and defines three functions:

    plan(scale: Scale) -> list[Case]    the units of work, each a dict of JSON values
    measure(**case) -> list[Row]        one unit's raw results, each a dict of JSON values
    draw(report: Report) -> None        tables and figures, from `report.rows` alone

`scale.pick(reduced=..., committed=..., full=...)` chooses a size or a count. Results are saved
after each case, and a later run skips the cases that it finds. `report.rows` holds every row with
its case merged in; `report.table` and `report.figure` write files. An experiment that also draws
from the rows of others names them in a tuple `NEEDS`, and reads them with `report.rows_of`.
One that only does that has an empty plan and no `measure`.

    scale        sizes                                 written to
    (default)    reduced: a few minutes in all         figures/reduced/, which git ignores
    --committed  the paper's, with fewer repeats       figures/, which the docs quote
    --full       the paper's, with its repeat counts   figures/full/, which git ignores
"""

import argparse
import math
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from cqk_analysis import CQKError
from experiments.harness import Scale
from experiments.harness.runner import experiment_names, run_experiments

_FIGURES = Path(__file__).resolve().parent.parent / "figures"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the chosen experiments, and return the exit status."""
    os.environ.setdefault("MPLBACKEND", "agg")
    given = _parser().parse_args(arguments)
    folder = given.out or (_FIGURES if given.scale == "committed" else _FIGURES / given.scale)
    try:
        finished = run_experiments(
            given.names or experiment_names(),
            Scale(given.scale),
            folder,
            fresh=given.fresh,
            draw_only=given.draw,
            seconds=given.stop_after,
        )
    except CQKError as error:
        print(f"experiments: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\nInterrupted. Run it again, without --fresh, to resume.", file=sys.stderr)
        return 130
    if finished:
        print(f"Tables and figures are in {folder}")
    else:
        print("Out of time. Run it again, without --fresh, to resume.")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m experiments",
        description=__doc__,
        epilog=f"experiments: {' '.join(experiment_names())}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="run only these")
    scales = parser.add_mutually_exclusive_group()
    for scale in ("committed", "full"):
        scales.add_argument(
            f"--{scale}", dest="scale", action="store_const", const=scale, help="see above"
        )
    parser.set_defaults(scale="reduced")
    modes = parser.add_mutually_exclusive_group()
    modes.add_argument("--fresh", action="store_true", help="discard the saved results")
    modes.add_argument("--draw", action="store_true", help="only draw the saved results")
    parser.add_argument("--out", type=Path, metavar="DIR", help="write here instead")
    parser.add_argument(
        "--stop-after", type=float, default=math.inf, metavar="SECONDS", help="then start no case"
    )
    return parser


if __name__ == "__main__":
    sys.exit(main())
