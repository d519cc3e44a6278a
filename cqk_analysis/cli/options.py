"""Arguments and options that several commands share."""

from typing import Annotated

from typer import Argument, Option

Source = Annotated[
    str,
    Argument(metavar="SOURCE", help="A family, such as corollary1:12 or example1:40,10."),
]
Algorithm = Annotated[str, Option("--algorithm", "-a", metavar="NAME", help="dta or ndta.")]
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
    str | None, Option("--c", metavar="NUMBER", help="c, for a file that holds neither c nor D.")
]
GivenD = Annotated[str | None, Option("--D", metavar="NUMBER", help="D = sum(w*b) - c, instead.")]
