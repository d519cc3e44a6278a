"""The one-sided equation for tau, in float64. Each element adds a ramp that bends at its b.

Given D:  sum(w * max(b - tau, 0)) = D.        Given c:  sum(w * min(b, tau)) = c.
"""

from cqk_analysis.solver.one_sided.ramps import Ramps

__all__ = ["Ramps"]
