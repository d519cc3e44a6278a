"""The errors that the package raises on purpose, and the commonest argument checks."""

import operator
from collections.abc import Collection
from typing import SupportsIndex, cast


class CQKError(Exception):
    """Base of every error raised on purpose."""


class InputError(CQKError, ValueError):
    """The input is not valid; the message names the cause and the place."""


class SolveError(CQKError, ArithmeticError):
    """No right answer could be given; the message says what to try."""


class CQKWarning(UserWarning):
    """A result stands, but it comes with a caveat, or will be slow in coming."""


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Refuse a `value` that is not one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise unknown_choice(what, value, choices)


def unknown_choice(what: str, value: object, choices: Collection[str]) -> InputError:
    """The error that lists the `choices`, and suggests one if `value` is near it."""
    from difflib import get_close_matches

    near = get_close_matches(value, choices, 1, 0.7) if isinstance(value, str) else []
    hint = f" (did you mean {near[0]}?)" if near and near != [value] else ""
    return InputError(f"unknown {what} {value!r}: choose from {', '.join(choices)}{hint}")


def require_integer(name: str, value: object, least: int, most: int | None = None) -> int:
    """Return `value` as an int within the limits. A whole float such as 1e6 is accepted."""
    try:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        number = operator.index(cast(SupportsIndex, value))
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None
    shown = f", not {number:,}" if number.bit_length() <= 64 else ""
    if number < least:
        raise InputError(f"{name} must be at least {least:,}{shown}")
    if most is not None and number > most:
        raise InputError(f"{name} must be at most {most:,}{shown}")
    return number
