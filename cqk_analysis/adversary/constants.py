"""The exact numbers that a user's function gets as w and D, and the reading of its floats."""

import math
import numbers
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from gmpy2 import mpq, sign

from cqk_analysis.adversary.paths import Path
from cqk_analysis.rationals import Rational, as_typed, exact

_MOST_DIGITS, _MOST_BITS = 12, 24


def read_constant(value: object, path: Path) -> Rational | float | None:
    """`value` as a rational; a float if it is infinite or NaN; None if it is no real number.

    A float counts as the short decimal that it prints as, or as the short binary number that it
    is. Any other has been rounded, as 1 / 3 has, and what it stood for is lost.
    """
    if type(value) is Constant:
        return value.value
    if isinstance(value, int | numbers.Rational):
        return exact(value)
    if not isinstance(value, numbers.Real):
        return None
    number = float(value)
    if not math.isfinite(number):
        return number
    if float(f"{number:.{_MOST_DIGITS}g}") == number:
        return as_typed(number)
    if not (number.is_integer() or (math.frexp(number)[0] * 2**_MOST_BITS).is_integer()):
        path.refuse(
            f"the float {number!r} has been rounded, perhaps by int / int: "
            "divide w, b or D by the int instead, or use a Fraction"
        )
    return exact(number)


def _method(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Any:
    def method(self: "Constant", other: object) -> Any:
        operand = read_constant(other, self.path)
        if operand is None:
            return NotImplemented
        # Against an infinity only the sign matters, and the value might overflow a float.
        value = float(sign(self.value)) if isinstance(operand, float) else self.value
        result = operation(operand, value) if reflected else operation(value, operand)
        return Constant(result, self.path) if isinstance(result, mpq) else result

    return method


class Constant:
    """A rational that does not depend on b. Unlike a Fraction, it stays exact when it meets 0.0."""

    __slots__ = ("path", "value")

    def __init__(self, value: Rational, path: Path) -> None:
        self.value, self.path = value, path

    __add__ = __radd__ = _method(operator.add)
    __mul__ = __rmul__ = _method(operator.mul)
    __sub__, __rsub__ = _method(operator.sub), _method(operator.sub, reflected=True)
    __truediv__, __rtruediv__ = _method(operator.truediv), _method(operator.truediv, reflected=True)
    __floordiv__, __mod__ = _method(lambda a, b: int(a // b)), _method(operator.mod)
    __pow__ = _method(lambda a, b: a ** int(b) if b % 1 == 0 else float(a) ** float(b))
    __lt__, __le__, __eq__ = _method(operator.lt), _method(operator.le), _method(operator.eq)
    __gt__, __ge__ = _method(operator.gt), _method(operator.ge)

    @property
    def numerator(self) -> int:
        """As of a Fraction."""
        return int(self.value.numerator)

    @property
    def denominator(self) -> int:
        """As of a Fraction."""
        return int(self.value.denominator)

    def __neg__(self) -> "Constant":
        return Constant(-self.value, self.path)

    def __pos__(self) -> "Constant":
        return self

    def __abs__(self) -> "Constant":
        return Constant(abs(self.value), self.path)

    def __bool__(self) -> bool:
        return bool(self.value)

    def __int__(self) -> int:
        return int(self.value)

    def __float__(self) -> float:
        return float(self.value)

    def __hash__(self) -> int:
        return hash(self.value)

    def __deepcopy__(self, memo: object) -> "Constant":
        return self

    def __format__(self, specification: str) -> str:
        return format(float(self), specification) if specification else repr(self)

    def __repr__(self) -> str:
        return str(Fraction(self.numerator, self.denominator))


numbers.Rational.register(Constant)  # so that Fraction(D) works
