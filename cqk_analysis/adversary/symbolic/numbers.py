"""The numbers that stand for b and for whatever is computed from it."""

import math
from typing import Any, NoReturn

from gmpy2 import mpq

from cqk_analysis.adversary.symbolic.constants import Constant, read_constant
from cqk_analysis.adversary.symbolic.forms import Form
from cqk_analysis.adversary.symbolic.paths import RELATIONS, STALE, Path
from cqk_analysis.core.rationals import Rational


def _comparison(relation: str) -> Any:
    def compare(self: "Symbolic", other: object) -> Any:
        operand = self._operand(other)
        if operand is None:
            return NotImplemented
        path = self._path
        path.cost += 1
        if isinstance(operand, float):  # infinite or NaN: every finite number compares alike
            path.step()
            return relation != "==" and RELATIONS[relation](0.0, operand)
        difference = self._content - operand
        if relation == "==":  # as two inequalities, which keeps every path convex
            return path.decide(difference, ">=", None) and path.decide(difference, "<=", None)
        return path.decide(difference, relation, self._element)

    return compare


def _refused(cause: str) -> Any:
    def refuse(self: "Symbolic", *_arguments: object) -> NoReturn:
        self._path.refuse(cause)

    return refuse


class Symbolic:
    """A number computed from b: a linear form, or in a concrete replay its rational value.

    Comparisons go to the path, which settles and records them. Anything else that would let the
    value steer the run is refused, because the path would not show it.
    """

    __slots__ = ("_content", "_element", "_path")

    def __init__(self, content: Form | Rational, path: Path, element: int | None = None) -> None:
        self._content, self._path, self._element = content, path, element

    __lt__, __le__, __gt__, __ge__, __eq__ = map(_comparison, ("<", "<=", ">", ">=", "=="))

    __float__ = __complex__ = _refused("a number computed from b is converted to float")
    __int__ = __index__ = __round__ = __trunc__ = __floor__ = __ceil__ = _refused(
        "a number computed from b is rounded, which is not linear"
    )
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __divmod__ = __rdivmod__ = __int__
    __rtruediv__ = _refused("a division by a number computed from b is not linear")
    __pow__ = __rpow__ = _refused("a power with a number computed from b is not linear")
    __hash__ = _refused(
        "a number computed from b is hashed: keep its index in the set or dict instead"
    )
    as_integer_ratio = is_integer = _refused("the digits of a number computed from b are read")
    numerator = denominator = property(as_integer_ratio)

    def __add__(self, other: object) -> Any:
        operand = self._operand(other)
        if operand is None or isinstance(operand, float):
            return NotImplemented if operand is None else operand
        return Symbolic(self._content + operand, self._path)

    __radd__ = __add__

    def __sub__(self, other: object) -> Any:
        operand = self._operand(other)
        if operand is None or isinstance(operand, float):
            return NotImplemented if operand is None else -operand
        return Symbolic(self._content - operand, self._path)

    def __rsub__(self, other: object) -> Any:
        return (-self).__add__(other)

    def __mul__(self, other: object) -> Any:
        if isinstance(other, Symbolic):
            self._path.refuse("a product of two numbers computed from b is not linear")
        operand = self._operand(other)
        if isinstance(operand, float):
            self._path.refuse(f"a number computed from b times {operand} is not linear")
        return NotImplemented if operand is None else Symbolic(self._content * operand, self._path)

    __rmul__ = __mul__

    def __truediv__(self, other: object) -> Any:
        if isinstance(other, Symbolic):
            other.__rtruediv__(self)
        operand = self._operand(other)
        if isinstance(operand, float):
            return operand if math.isnan(operand) else self * 0
        return NotImplemented if operand is None else Symbolic(self._content / operand, self._path)

    def __neg__(self) -> "Symbolic":
        return Symbolic(-self._content, self._path)

    def __pos__(self) -> "Symbolic":
        return self

    def __abs__(self) -> "Symbolic":
        return self if self._path.decide(self._content, ">=", None) else -self

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __deepcopy__(self, memo: object) -> "Symbolic":
        return self

    def __format__(self, specification: str) -> str:
        self._path.is_idealised |= bool(specification)
        return repr(self)

    def __repr__(self) -> str:
        return "<computed from b>"  # no digits, or text would be a way round the path

    def _operand(self, other: object) -> Form | Rational | float | None:
        if type(other) is Symbolic:
            if other._path is not self._path:
                (self if other._path.is_over else other)._path.refuse(STALE)
            return other._content
        if type(other) is Constant:  # the usual case, without the call
            return other.value
        return other if type(other) is mpq else read_constant(other, self._path)
