"""Problems to study: exact worst-case constructions and seeded random classes."""

from cqk_analysis.instances.applied_classes import condat, knapsack, sensor, sensor_costs
from cqk_analysis.instances.families import FAMILIES, Family, family_named, from_spec
from cqk_analysis.instances.random_classes import exponential, uniform
from cqk_analysis.instances.separations import (
    corollary1,
    corollary1_counts,
    example1,
    example1_counts,
)

__all__ = [
    "FAMILIES",
    "Family",
    "condat",
    "corollary1",
    "corollary1_counts",
    "example1",
    "example1_counts",
    "exponential",
    "family_named",
    "from_spec",
    "knapsack",
    "sensor",
    "sensor_costs",
    "uniform",
]
