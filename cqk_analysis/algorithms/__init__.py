"""The algorithms, each stated once for every arithmetic, and the table of their names."""

from cqk_analysis.algorithms import dta, ndta
from cqk_analysis.algorithms.interface import Algorithm, Counts, Data, Options, Outcome
from cqk_analysis.errors import require_choice

ALGORITHMS = {
    "dta": Algorithm("DTA", dta.run, logs_events=True),
    "ndta": Algorithm("NDTA", ndta.run, logs_events=True),
}


def algorithm_named(name: str) -> Algorithm:
    """Look `name` up, or say which names there are."""
    require_choice("algorithm", name, ALGORITHMS)
    return ALGORITHMS[name]


__all__ = ["ALGORITHMS", "Algorithm", "Counts", "Data", "Options", "Outcome", "algorithm_named"]
