"""The `cqk` command. Each command parses, calls the library and prints.

Commands import the library inside their bodies, so that `cqk --help` stays quick.
"""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated, NoReturn

import typer

from cqk_analysis import __version__
from cqk_analysis.cli import commands, interrupts
from cqk_analysis.errors import CQKError, InputError

_ORDER = ("demo", "trace", "verify", "sweep", "worst_case", "separate", "audit", "solve", "project")
_FOUND = {module.name for module in iter_modules(commands.__path__)}
COMMANDS = [
    getattr(import_module(f"{commands.__name__}.{name}"), name)
    for name in (*filter(_FOUND.__contains__, _ORDER), *sorted(_FOUND.difference(_ORDER)))
]

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in COMMANDS:
    app.command()(command)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Trace, verify, attack and solve the continuous quadratic knapsack problem.

    Exit status: 0 on success, 1 for a violated check or a failed solve, 2 for bad input.
    """
    if version or context.invoked_subcommand is None:
        print(f"cqk {__version__}" if version else context.get_help())
        raise typer.Exit


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command and exit. An error is one line on standard error."""
    os.environ.setdefault("MPLBACKEND", "agg")  # figures go to files, never to a window
    try:
        with interrupts.noted():
            status = app(arguments, prog_name="cqk", standalone_mode=False)
    except CQKError as error:
        _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except typer.TyperException as error:
        _fail(error.format_message(), 2)
    except MemoryError:
        _fail("out of memory: try a smaller problem", 1)
    except OSError as error:  # such as a full disk behind standard output
        _fail(str(error), 1)
    except (typer.Abort, KeyboardInterrupt):
        _fail("interrupted", 130)
    sys.exit(status or 0)


def _fail(message: str, status: int) -> NoReturn:
    print("cqk: error:", *message.splitlines(), file=sys.stderr)
    sys.exit(status)
