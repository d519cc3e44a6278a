"""Numbers as people write them, turned into the plain notation that `rationals` reads."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cqk_analysis.errors import InputError
from cqk_analysis.formats.columns import Column, quoted

_FULL_WIDTH = {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_LOOKALIKES = _FULL_WIDTH | str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{RIGHT SINGLE QUOTATION MARK}": "'",
        "\N{INFINITY}": "inf",
        "\N{ZERO WIDTH SPACE}": "",
        "\N{ZERO WIDTH NO-BREAK SPACE}": "",
        "D": "e",  # Fortran's exponent
        "d": "e",
    }
)
_PRECISION_MARK = re.compile(r"(?<=[0-9.])``?[0-9.]*+(?=e|$)")
_NOT_PLAIN = re.compile(r"[^0-9eE+\-./]|//")
_OTHER_NUMERAL = re.compile(r"[+-]?(?:[0-9]++\s*+/\s*+[0-9]++|nan|inf|infinity)", re.IGNORECASE)
_MARK_NAMES = {".": "point", ",": "comma"}


def _notation(mark: str, grouping: str) -> re.Pattern[str]:
    """Decimals with this mark, whose thousands `grouping`, a space or an apostrophe may part."""
    grouped = rf"[1-9][0-9]{{0,2}}(?P<gap>[{grouping}\s'])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*+"
    return re.compile(
        rf"(?=[+-]?[{mark}]?[0-9])(?P<whole>[+-]?(?:{grouped}|[0-9]*+))"
        rf"(?:(?:\.|(?=,[0-9]),)(?<=[{mark}])(?P<decimals>[0-9]*+))?(?P<exponent>[eE][+-]?[0-9]++)?"
    )


_NOTATIONS = {".": _notation(".", ","), ",": _notation(",", ".")}


def _respelt(text: str) -> str:
    """Without lookalikes, Julia's 3//4, or Mathematica's 1.5`20.*^-3."""
    text = text.translate(_LOOKALIKES).replace("//", "/").replace("*^", "e")
    return _PRECISION_MARK.sub("", text) if "`" in text else text


def is_numeral(text: str) -> bool:
    """Whether a cell is meant as a number, in any notation. NaN is, though it is refused later."""
    text = _respelt(text)
    return any(pattern.fullmatch(text) for pattern in (*_NOTATIONS.values(), _OTHER_NUMERAL))


def readings(text: str) -> dict[str, str]:
    """A cell in plain notation, for each decimal mark under which it is a number.

    >>> readings("1,234")
    {'.': '1234', ',': '1.234'}
    >>> readings("1.234,5")
    {',': '1234.5'}
    """
    text, found = _respelt(text), {}
    for mark, notation in _NOTATIONS.items():
        if match := notation.fullmatch(text):
            whole = match["whole"].replace(match["gap"] or " ", "")
            decimals = f".{match['decimals']}" if match["decimals"] else ""
            found[mark] = whole + decimals + (match["exponent"] or "")
    return found


def in_plain_notation(
    columns: Sequence[Column], decimal: str | None, point_is_usual: bool = True
) -> list[Column]:
    """Rewrite the cells, all with one decimal mark: `decimal`, or the one that they show.

    If no cell settles the mark, "1,234" is refused, and so is "1.234" unless `point_is_usual`.
    What is no number in any notation stays as it is, for the conversion to name.
    """
    is_plain = not any(_NOT_PLAIN.search("".join(column.texts)) for column in columns)
    if is_plain and (decimal == "." or (decimal is None and point_is_usual)):
        return list(columns)
    if decimal:
        mark, reason = decimal, "as asked"
    else:
        mark, reason = _shown_mark(columns, point_is_usual)
    if is_plain and mark == ".":
        return list(columns)
    return [replace(column, texts=list(_rewritten(column, mark, reason))) for column in columns]


def _shown_mark(columns: Sequence[Column], point_is_usual: bool) -> tuple[str, str]:
    doubt = None
    for column in columns:
        for index, text in enumerate(column.texts):
            found = readings(text)
            if len(found) == 1:
                return next(iter(found)), f"as in {quoted(text)}"
            is_usual = point_is_usual and "," not in _respelt(text)
            if not doubt and len(set(found.values())) > 1 and not is_usual:
                doubt = (
                    f"{column.place(index)} is {quoted(text)}, which may be {found['.']} or "
                    f"{found[',']}: name the decimal mark with --decimal (decimal= in Python)"
                )
    if doubt:
        raise InputError(doubt)
    return ".", "by default"


def _rewritten(column: Column, mark: str, reason: str) -> Iterator[str]:
    ungrouped = re.compile(rf"[+-]?[0-9]++(?:[{mark}][0-9]++)?(?:[eE][+-]?[0-9]++)?")
    for index, text in enumerate(column.texts):
        if ungrouped.fullmatch(text):  # nearly every cell, and several times quicker
            yield text.replace(",", ".")
            continue
        found = readings(text)
        if found and mark not in found:
            raise InputError(
                f"{column.place(index)} is {quoted(text)}, but the decimal mark is a "
                f"{_MARK_NAMES[mark]}, {reason}"
            )
        yield found.get(mark) or (_respelt(text) if is_numeral(text) else text)
