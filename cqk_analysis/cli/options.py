"""Arguments and options that several commands share."""

from typing import Annotated, Any

from typer import Argument, Context, Option

RUN_OPTIONS = ("algorithm", "arithmetic", "reset_rule", "removal_order")

Source = Annotated[
    str,
    Argument(
        metavar="SOURCE",
        help="A file, - for standard input, or a family such as corollary1:12 or example1:40,10.",
    ),
]
Algorithm = Annotated[
    str, Option("--algorithm", "-a", metavar="NAME", help="dta, ndta, or a rival such as newton.")
]
Arithmetic = Annotated[
    str, Option("--arithmetic", metavar="NAME", help="exact, mp, mp:BITS, float64 or float32.")
]
ResetRule = Annotated[
    str,
    Option("--reset-rule", metavar="RULE", help="updated (the listing's) or prior (the prose's)."),
]
RemovalOrder = Annotated[
    str, Option("--removal-order", metavar="ORDER", help="insertion, reverse or swap.")
]
AsJson = Annotated[bool, Option("--json", help="Print JSON for programs.")]
GivenC = Annotated[
    str | None,
    Option("--c", metavar="NUMBER", help="The required sum(w*x), in place of any in SOURCE."),
]
GivenD = Annotated[str | None, Option("--D", metavar="NUMBER", help="D = sum(w*b) - c, instead.")]
Encoding = Annotated[
    str | None, Option("--encoding", metavar="NAME", help="A file's code page, such as cp1251.")
]
Decimal = Annotated[
    str | None, Option("--decimal", metavar="MARK", help="A file's decimal mark: '.' or ','.")
]


def given(context: Context, *names: str) -> dict[str, Any]:
    """The values of those options that were typed, rather than left to their defaults."""
    origins = {name: context.get_parameter_source(name) for name in names}
    typed = (name for name, origin in origins.items() if origin and origin.name == "COMMANDLINE")
    return {name: context.params[name] for name in typed}
