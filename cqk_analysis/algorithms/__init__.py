"""The algorithms, each stated once for every arithmetic, and the table of their names."""

from cqk_analysis.algorithms import dta, ndta
from cqk_analysis.algorithms.interface import Algorithm, Counts, Data, Options, Outcome
from cqk_analysis.algorithms.rivals import (
    fpa2,
    heap,
    median,
    newton,
    secant,
    sort,
    variable_fixing,
    wmva,
)
from cqk_analysis.errors import require_choice

ALGORITHMS = {
    "dta": Algorithm("DTA", dta.run, logs_events=True),
    "ndta": Algorithm("NDTA", ndta.run, logs_events=True),
    "wmva": Algorithm("WMVA", wmva.run),
    "secant": Algorithm("Secant", secant.run),
    "variable-fixing": Algorithm("Variable Fixing", variable_fixing.run),
    "newton": Algorithm("Newton", newton.run),
    "median": Algorithm("Median Search", median.run),
    "heap": Algorithm("Heap", heap.run),
    "sort": Algorithm("Sort", sort.run),
    "fpa2": Algorithm("FPA2", fpa2.run),
}


def algorithm_named(name: str) -> Algorithm:
    """Look `name` up, or say which names there are."""
    require_choice("algorithm", name, ALGORITHMS)
    return ALGORITHMS[name]


__all__ = ["ALGORITHMS", "Algorithm", "Counts", "Data", "Options", "Outcome", "algorithm_named"]
