"""The `overflight` command: its subcommands, and how errors and signals become an exit status."""

import logging
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from overflight.cli import (
    access,
    check,
    env,
    export,
    init,
    interrupts,
    refly,
    replan,
    report,
    resume,
    run,
    status,
    trade,
    verify,
)
from overflight.cli.output import BAD_INPUT, NO_VALID_SOLUTION, say, tell
from overflight.optim.errors import NoSolutionError, RunError
from overflight.optim.failures import STRICT_VARIABLE, described, is_strict
from overflight.problems.errors import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    run.run,
    resume.resume,
    replan.replan,
    trade.trade,
    status.status,
    export.export,
    verify.verify,
    refly.refly,
    check.check,
    access.access,
    report.report,
    init.init,
    env.env,
):
    app.command()(command)


def _show_release(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"overflight {version('overflight')}")
        raise typer.Exit


@app.callback()
def _overflight(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_release, is_eager=True, help="Print the release.")
    ] = False,
) -> None:
    """Plan satellite manoeuvres and constellations by global optimization, and verify every result."""


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


def execute(arguments: Sequence[str]) -> int:
    """Run a command line, and return its exit status."""
    log, messages = logging.getLogger("overflight"), _Messages()
    log.setLevel(logging.INFO)
    log.addHandler(messages)
    try:
        app(list(arguments), prog_name="overflight")
    except SystemExit as end:
        return int(end.code or 0)
    except (InputError, RunError) as error:
        tell(f"Error: {error}")
        return NO_VALID_SOLUTION if isinstance(error, NoSolutionError) else BAD_INPUT
    except OSError as error:
        tell(f"Error: {error.filename}: {error.strerror}" if error.filename else f"Error: {error}")
        return BAD_INPUT
    except Exception as error:
        if is_strict():
            raise
        cause = "there is not enough memory" if isinstance(error, MemoryError) else "this is a fault in the program"
        tell(f"Error: {cause}: {described(error)}. To see its traceback, set {STRICT_VARIABLE}=1")
        return BAD_INPUT
    finally:
        log.removeHandler(messages)
    return 0


def main() -> None:
    with interrupts.handled():
        exit_status = execute(sys.argv[1:])
    sys.exit(exit_status)
