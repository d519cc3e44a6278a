"""Projections at points where they are smooth, each with all its differentiable arguments."""

import numpy as np

_rng = np.random.default_rng(0)
_Y, _CAPS = _rng.normal(size=(3, 5)), _rng.uniform(0.3, 0.9, (3, 5))
_MASKED = np.where(np.eye(3, 5), -np.inf, 0)
_RADII = np.array([0.7, 1.3, 40.0])  # the last does not bind

# name: (function, options, y, radius, and perhaps upper)
CASES = {
    "simplex": ("project_simplex", {}, _Y, _RADII),
    "columns": ("project_simplex", {"axis": 0}, _Y, np.array(0.9), _CAPS[:, 0] + 0.1),
    "caps": ("project_simplex", {}, _Y, np.array([[0.7], [1.3], [1.6]]), _CAPS),
    "budget": ("project_simplex", {"at_most": True}, _Y + 0.5, _RADII, _CAPS),
    "few": ("project_simplex", {"max_nonzero": 2}, _Y, _RADII),
    "ball": ("project_l1_ball", {}, _Y * [1, 1, 0, 1, 1], _RADII),
}
INFINITIES = _Y + _MASKED, np.where(np.eye(3, 5, 1), 0.2, np.inf)


def bound(module, name):
    """The function of a case, which takes its arguments by position, and those arguments."""
    function, options, *arguments = CASES[name]

    def call(y, radius, *upper):
        caps = {"upper": upper[0]} if upper else {}
        return getattr(module, function)(y, radius, **caps, **options)

    return call, arguments
