"""The application and its commands."""

from typing import Annotated

import typer

from .. import __version__
from .checking import check
from .evaluating import evaluate
from .files import convert, export, generate, template
from .inspecting import inspect
from .methods import methods
from .printing import say
from .reading import with_reading_options
from .replanning import replan, what_if
from .research import bench, verify
from .solving import bound, solve
from .trade_offs import compare_policies, frontier
from .verbosity import with_verbose_option

# In the order of --help.
_COMMANDS = (
    solve,
    replan,
    what_if,
    evaluate,
    bound,
    check,
    frontier,
    compare_policies,
    methods,
    inspect,
    convert,
    template,
    export,
    generate,
    verify,
    bench,
)

app = typer.Typer(
    help="Sequence a mixed-model assembly line: solve, bound, evaluate and verify.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in _COMMANDS:
    app.command()(with_verbose_option(with_reading_options(_command)))


def _show_version(wanted: bool) -> None:
    if wanted:
        say(__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_show_version)] = False,
) -> None:
    pass
