"""The root of the one-sided equation, whichever method found it."""

from typing import NamedTuple


class Root(NamedTuple):
    """tau as pivot - drop, which keeps b - tau accurate however large b is.

    `weight` is that of the active terms. `residual` is the error of the rounded tau relative to
    `scale`, from the sums over the final partition; it is NaN if the input or a sum was not finite.
    The root `is_clear` if rounding cannot have put it on the wrong side of any b.
    """

    pivot: float
    drop: float
    weight: float
    residual: float
    scale: float
    passes: int
    is_clear: bool = True

    @property
    def tau(self) -> float:
        """The threshold, rounded."""
        return self.pivot - self.drop
