"""Text that LaTeX sets as it was typed, with no package, even under pdfLaTeX."""

import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)


def _greek(command: str) -> str:
    case = "SMALL" if command.islower() else "CAPITAL"
    return unicodedata.lookup(f"GREEK {case} LETTER {command.upper().replace('MBD', 'MD')}")


_MATHEMATICS = {
    **{_greek(command): "\\" + command for command in _GREEK.split()},
    "\N{MINUS SIGN}": "-",
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "≈": r"\approx",
    "∞": r"\infty",
}
_ESCAPES = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        **{character: rf"\ensuremath{{{math}}}" for character, math in _MATHEMATICS.items()},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "`": r"\textasciigrave{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",  # at the start of a row, these two would be read as part of the \\ before
        "*": "{*}",
    }
)


def escaped(text: str) -> str:
    r"""`text` with nothing left that LaTeX would obey, or join as it does "--" to a dash.

    >>> print(escaped("--jobs 50% τ"))
    -{}-jobs 50\% \ensuremath{\tau}
    """
    return re.sub("-(?=-)", "-{}", text.translate(_ESCAPES))
