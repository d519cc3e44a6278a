"""The exact numbers that a user's function gets as w and D, and the reading of its floats."""

import math
import numbers
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from gmpy2 import mpq, sign

from cqk_analysis.adversary.symbolic.paths import Path
from cqk_analysis.core.rationals import Rational, as_typed, exact

_MOST_DIGITS, _MOST_BITS, _MOST_DENOMINATOR = 12, 24, 1000


def read_constant(value: object, path: Path) -> Rational | float | None:
    """`value` as a rational; a float if it is infinite or NaN; None if it is no real number.

    A float counts as the short decimal that it prints as, as the short binary number that it is,
    or as the simple fraction that rounds to it, as 1 / 3 does. What any other stood for is lost.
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
    path.is_idealised = True
    if float(f"{number:.{_MOST_DIGITS}g}") == number:
        return as_typed(number)
    if number.is_integer() or (math.frexp(number)[0] * 2**_MOST_BITS).is_integer():
        return exact(number)
    simple = Fraction(number).limit_denominator(_MOST_DENOMINATOR)
    # Among large floats, nearly every one is what some simple fraction rounds to.
    if float(simple) != number or abs(simple.numerator) >= 10**_MOST_DIGITS // _MOST_DENOMINATOR:
        path.refuse(f"the float {number!r} has been rounded: compute it with Fractions instead")
    return exact(simple)


def _floor_divide(a: Any, b: Any) -> int:
    return int(a // b)


def _power(a: Any, b: Any) -> Any:
    return a ** int(b) if b % 1 == 0 else float(a) ** float(b)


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
    __floordiv__, __rfloordiv__ = _method(_floor_divide), _method(_floor_divide, reflected=True)
    __mod__, __rmod__ = _method(operator.mod), _method(operator.mod, reflected=True)
    __pow__, __rpow__ = _method(_power), _method(_power, reflected=True)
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

    def __round__(self, digits: int | None = None) -> "int | Constant":
        rounded = round(Fraction(self.numerator, self.denominator), digits)
        return int(rounded) if digits is None else Constant(exact(rounded), self.path)

    def __float__(self) -> float:
        return float(self.value)

    def __hash__(self) -> int:
        return hash(self.value)

    def __deepcopy__(self, memo: object) -> "Constant":
        return self

    def __format__(self, specification: str) -> str:
        self.path.is_idealised |= bool(specification)
        return format(float(self), specification) if specification else repr(self)

    def __repr__(self) -> str:
        return str(Fraction(self.numerator, self.denominator))


numbers.Rational.register(Constant)  # so that Fraction(D) works
