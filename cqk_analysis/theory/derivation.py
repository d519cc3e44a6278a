"""Identities proved for symbolic data. sympy is loaded only when they are asked for."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, repr=False)
class Derivation:
    """The identity `left = right` between two sympy expressions, and what it shows."""

    topic: str
    claim: str
    left: Any
    right: Any

    @property
    def proved(self) -> bool:
        """Whether the difference of the sides, with its sums evaluated, cancels to zero."""
        import sympy

        return bool(sympy.cancel((self.left - self.right).doit()) == 0)

    @property
    def latex(self) -> str:
        """The identity as LaTeX, without delimiters."""
        import sympy

        return " = ".join(sympy.latex(side, order="none") for side in (self.left, self.right))

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex}$"

    def __repr__(self) -> str:
        return f"<Derivation {self.topic}: {self.claim}>"


def derivations() -> list[Derivation]:
    """The algebra behind the invariant, Theorem 2, the reset rules and the closed-form counts.

    >>> all(derivation.proved for derivation in derivations())
    True
    """
    from cqk_analysis.theory.identities import identities

    return [Derivation(*identity) for identity in identities()]
