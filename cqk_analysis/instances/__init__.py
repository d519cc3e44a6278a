"""Problems to study: exact worst-case constructions and seeded random classes."""

from cqk_analysis.instances.applied_classes import condat, knapsack, sensor, sensor_costs
from cqk_analysis.instances.expectation import shuffled_dta_worst_examined
from cqk_analysis.instances.families import FAMILIES, Family, family_named, from_spec
from cqk_analysis.instances.maxima import (
    dta_worst,
    dta_worst_counts,
    growing_weights,
    growing_weights_counts,
    ndta_worst,
    ndta_worst_counts,
    reverse_worst,
    reverse_worst_counts,
)
from cqk_analysis.instances.paper_families import (
    corollary1,
    corollary1_counts,
    example1,
    example1_counts,
)
from cqk_analysis.instances.pivot_traps import median_trap, sort_trap
from cqk_analysis.instances.random_classes import exponential, uniform
from cqk_analysis.instances.randomising import perturbed, shuffled
from cqk_analysis.instances.reset_costs import (
    extra_pass,
    extra_pass_counts,
    prior_trap,
    prior_trap_counts,
    swap_trap,
    swap_trap_counts,
    updated_trap,
    updated_trap_counts,
)

__all__ = [
    "FAMILIES",
    "Family",
    "condat",
    "corollary1",
    "corollary1_counts",
    "dta_worst",
    "dta_worst_counts",
    "example1",
    "example1_counts",
    "exponential",
    "extra_pass",
    "extra_pass_counts",
    "family_named",
    "from_spec",
    "growing_weights",
    "growing_weights_counts",
    "knapsack",
    "median_trap",
    "ndta_worst",
    "ndta_worst_counts",
    "perturbed",
    "prior_trap",
    "prior_trap_counts",
    "reverse_worst",
    "reverse_worst_counts",
    "sensor",
    "sensor_costs",
    "shuffled",
    "shuffled_dta_worst_examined",
    "sort_trap",
    "swap_trap",
    "swap_trap_counts",
    "uniform",
    "updated_trap",
    "updated_trap_counts",
]
