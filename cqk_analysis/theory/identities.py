"""The paper's algebra, stated for sympy.

A set S of any size enters only through W = sum(w) and T = sum(w * b) over it, and Theorem 2 is
stated for one term of each sum, so every identity holds for all n.
"""

from collections.abc import Iterator
from typing import Any

import sympy

_SYMBOLS = {
    **{name: sympy.Symbol(name) for name in ("W", "T", "D", "tau", "n", "k", "m1", "m2")},
    **{name: sympy.Symbol(f"{name}_i") for name in "wbxzpq"},
}

_ADDED = "(tau + w*(b - tau)/(W + w))"
_REMOVED = "(tau + w*(tau - b)/(W - w))"
_RHO = "(b - D/w)"
_TAU = "((T - D)/W)"  # by the invariant
_PROJECTED = "(w*(b - x))"
_PLACED = "(-q - 2*p*z)"

_IDENTITIES = {
    # Before an update T = W tau + D. Each left side is T - W tau after it.
    "invariant": {
        "an addition keeps it": f"W*tau + D + w*b - (W + w)*{_ADDED} = D",
        "a reset sets it up, as the start does": f"w*b - w*{_RHO} = D",
        "a removal keeps it": f"W*tau + D - w*b - (W - w)*{_REMOVED} = D",
    },
    "equivalence": {
        "projection: the objectives agree": f"({_PROJECTED} - w*b)**2/w = w*x**2",
        "projection: sum(z) = a if and only if sum(w*x) = c": f"{_PROJECTED} = w*b - w*x",
        "projection: z gives x back, so z >= 0 if and only if x <= b": f"b - {_PROJECTED}/w = x",
        "CSP: the objectives agree": f"{_PLACED}**2/(2*p) = 2*(p*z**2 + q*z) + q**2/(2*p)",
        "CSP: sum(w*x) = c if and only if sum(z) = 1": f"{_PLACED}/(2*p) = -(q/(2*p) + z)",
        "CSP: x gives z back, so x <= b if and only if z >= 0": f"(-q - {_PLACED})/(2*p) = z",
    },
    # A rule resets when its left side is at least 0, and W/(W + w) is positive.
    "reset rules": {
        "prior resets if and only if b - mean(b) >= D*(1/w - 1/W)": (
            f"{_RHO} - {_TAU} = b - T/W - (D/w - D/W)"
        ),
        "updated resets if and only if rho >= mean(b)": (
            f"{_RHO} - {_ADDED.replace('tau', _TAU)} = W*({_RHO} - T/W)/(W + w)"
        ),
        "updated resets if and only if rho >= tau + D/W, and then prior does too": (
            f"{_RHO} - {_ADDED} = W*({_RHO} - tau - D/W)/(W + w)"
        ),
    },
}

# |S| at the start of each pass, as stretches "largest..least" that fall by one a pass, and then
# the closed forms that the elements examined and the passes must come to.
PASS_SIZES = {
    ("Corollary 1", "DTA"): (["1"], "1", "1"),
    ("Corollary 1", "NDTA"): (["n", "n - 2..1"], "n*(n - 1)/2 + 1", "n - 1"),
    ("Example 1", "DTA"): (["m2", "m2 - 2..2"], "m2*(m2 - 1)/2", "m2 - 2"),
    ("Example 1", "NDTA"): (
        ["n", "n - 2..m2 + 1", "m2 - 2..2"],
        "n*(n - 1)/2 - 2*m2 + 1",
        "n - 4",
    ),
}


def identities() -> Iterator[tuple[str, str, Any, Any]]:
    """Each identity's topic, claim and two sides, unsimplified so that they print as stated."""
    for topic, stated in (_IDENTITIES | {"counts": _counts()}).items():
        for claim, equation in stated.items():
            left, right = (
                sympy.parse_expr(side, dict(_SYMBOLS), evaluate=False)
                for side in equation.split(" = ")
            )
            yield topic, claim, left, right


def _counts() -> dict[str, str]:
    stated = {}
    for (family, algorithm), (stretches, examined, passes) in PASS_SIZES.items():
        for count, term, closed in (("examined", "k", examined), ("passes", "1", passes)):
            parts = []
            for stretch in stretches:
                largest, _, least = stretch.partition("..")
                summed = f"Sum({term}, (k, {least}, {largest}))"
                parts.append(summed if least else term.replace("k", largest))
            stated[f"{family}, {algorithm}: {count}"] = f"{' + '.join(parts)} = {closed}"
    return stated
