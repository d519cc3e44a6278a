"""How far a run in rounded arithmetic may stray. An exact run may not stray at all."""

from dataclasses import dataclass

from gmpy2 import mpq

from cqk_analysis.core.rationals import Rational
from cqk_analysis.problem import ExactData

_ROUNDINGS_PER_ELEMENT = 32
_MOST_BITS_ASKED = 32


@dataclass(frozen=True)
class Tolerance:
    """Two limits on an error in sum(w * x), of which the smaller applies.

    Rounding must explain the error: it is at most `rounding`, which is 32 n 2**-bits times the
    size of the whole problem. That alone would pass an answer with no correct digit wherever some
    far-off b is huge. So the error must also be a small `share` of the quantity being computed:
    a third of the bits must be right, up to 32 of them.
    """

    rounding: Rational
    share: Rational

    @classmethod
    def of(cls, data: ExactData, bits: int | None) -> "Tolerance":
        """The tolerance for a run of `bits` bits on `data`."""
        if bits is None:
            return cls(mpq(0), mpq(0))
        # A light element starts tau near -D / w, and a heavy one then multiplies its error.
        size = data.D * max(data.w) / min(data.w) + sum(data.w) * max(max(data.b), -min(data.b))
        rounding = _ROUNDINGS_PER_ELEMENT * len(data.b) * size * mpq(2) ** -bits
        return cls(rounding, mpq(2) ** -min(bits // 3, _MOST_BITS_ASKED))

    def beside(self, size: Rational) -> Rational:
        """The error allowed in a sum whose terms have this total `size`."""
        return min(self.rounding, self.share * size)
