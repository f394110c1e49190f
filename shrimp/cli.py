"""The ``shrimp`` command. Exit status: 0 done, 2 bad input or usage, 3 a failed fit, 1 anything else."""

import contextlib
import gc
import io
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from shrimp.advice.previous import read_summary, summary_path
from shrimp.errors import BuildError, FitError, InputError, Problem
from shrimp.examples.folders import SIMULATION_FILE, locate, write_example
from shrimp.inference.result import AnyFit
from shrimp.methods.base import Assessment
from shrimp.page.formats import counted
from shrimp.version import __version__

FORMATS = ("html", "pdf", "docx")

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
importers = typer.Typer(help="Make a stock folder from database exports.", no_args_is_help=True)
app.add_typer(importers, name="import")
StockArgument = Annotated[str, typer.Argument(metavar="STOCK", help="A stock folder, or an example's name.")]
_YEAR_HELP = "Use only data up to this year. Default: the last surveyed."


def _print_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """From survey tows to a finished stock assessment."""


@app.command()
def build(
    stock: StockArgument = "ess",
    year: Annotated[list[int] | None, typer.Option(help=f"{_YEAR_HELP} May be repeated.")] = None,
    out: Annotated[
        Path | None, typer.Option(help="Each year is written to OUT/YEAR. Default: _build/STOCK.")
    ] = None,
    format: Annotated[str, typer.Option(help="Any of html, pdf and docx, with commas.")] = ",".join(FORMATS),
    chapter: Annotated[
        list[str] | None, typer.Option(help="Build only this chapter. May be repeated.")
    ] = None,
    previous: Annotated[
        Path | None, typer.Option(help="The last assessment's output, to show the effect of revised data.")
    ] = None,
) -> None:
    """Build the assessment document."""
    formats = [name.strip().lower() for name in format.split(",")]
    if unknown := [name for name in formats if name not in FORMATS]:
        raise InputError(Problem("--format", f"'{unknown[0]}' is not a format", f"use {', '.join(FORMATS)}"))
    folder = locate(stock)
    source = str(folder) if (Path(stock) / "stock.yml").is_file() else stock
    out = out or Path("_build", folder.name)
    with _Steps() as step:
        with step("Reading the stock folder"):
            assessments = (
                [Assessment(source, one) for one in sorted(set(year))] if year else [Assessment(source)]
            )
        from shrimp.publish import scope, years_index
        from shrimp.publish.build import build_report
        from shrimp.publish.staging import require_closed

        first = assessments[0]
        for text in dict.fromkeys(notice.text for one in assessments for notice in one.stock.notices):
            print(f"Notice: {text}", file=sys.stderr)
        if previous:
            read_summary(previous, first.settings.name, first.year)
            scope.require_assessment(summary_path(previous).resolve().parent.parent)
        if len(assessments) > 1:
            years_index.require_replaceable(out)
        for assessment in assessments:
            require_closed(scope.destination(out / str(assessment.year), formats, chapter or ()))
        for assessment in assessments:
            target = out / str(assessment.year)
            earlier = previous.resolve() if previous and assessment is first else None
            written = build_report(assessment, earlier, target.resolve(), formats, chapter or (), step)
            if written == target.resolve():
                print(f"Wrote {target}")
            else:
                print(f"Wrote {written}, as a preview. The fuller build in {target} is unchanged.")
    if len(assessments) > 1 or years_index.is_ours(out):
        years_index.write_index(out, first.settings.name)
        print(f"Wrote {out / 'index.html'}")
    _require_passed({assessment.year: assessment.fit() for assessment in assessments})


@app.command()
def fit(
    stock: StockArgument,
    out: Annotated[Path, typer.Option(help="Folder for fit.json, parameters.csv and series.csv.")],
    model: Annotated[
        str | None, typer.Option(help="One that 'shrimp check' lists. Default: the one behind the advice.")
    ] = None,
    year: Annotated[int | None, typer.Option(help=_YEAR_HELP)] = None,
) -> None:
    """Fit one model."""
    from shrimp.publish.results import write_fit

    with _Steps() as step:
        with step("Reading the stock folder"):
            assessment = Assessment(stock, year)
        with step(f"Fitting {model or assessment.advice_model}"):
            result = assessment.fit(model)
    write_fit(assessment, model, out)
    for check in result.checks:
        if check.status == "warn":
            print(f"Warning: {check.message}", file=sys.stderr)
    simulated = " (from simulated data)" if assessment.settings.simulated else ""
    print(f"Wrote {out}{simulated}")
    _require_passed({assessment.year: result})


@app.command()
def check(stock: StockArgument, year: Annotated[int | None, typer.Option(help=_YEAR_HELP)] = None) -> None:
    """List every problem in a stock folder."""
    assessment = Assessment(stock, year)
    for name, table in assessment.stock.tables.items():
        simulated = ", simulated" if name in assessment.settings.simulated else ""
        print(f"{assessment.stock.file_names[name]}: {len(table):,} rows{simulated}")
    notices = assessment.stock.notices
    for notice in notices:
        print(f"Notice: {notice.text}")
    verdict = "No problems found."
    if notices:
        verdict = f"The folder can be assessed, but read the {counted(len(notices), 'notice')} above."
    print(f"{verdict} Models that can be fitted up to {assessment.year}: {', '.join(assessment.models)}.")


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that is new or empty.")],
    example: Annotated[str, typer.Option(help="The example to copy.")] = "ess",
    dfo_exports: Annotated[
        bool, typer.Option("--dfo-exports", help="Write it as database exports, to try the import on.")
    ] = False,
) -> None:
    """Write a stock folder to start from."""
    with _Steps() as step, step("Writing the example"):
        write_example(example, folder, dfo_exports)
    next_step = (
        "Import it with 'shrimp import dfo'"
        if dfo_exports
        else "Replace its tables with your own, and edit stock.yml"
    )
    print(f"Wrote {folder}. {next_step}.")


@app.command()
def chapters(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Your stock folder.")],
    chapter: Annotated[
        list[str] | None, typer.Option(help="Copy only this chapter. May be repeated.")
    ] = None,
) -> None:
    """Copy the chapters into DIR/chapters, to edit. Builds then use the copies."""
    from shrimp.publish.chapters import copy_chapters

    if not (folder / "stock.yml").is_file() or (folder / SIMULATION_FILE).is_file():
        raise InputError(
            Problem(str(folder), "it is not a stock folder of your own", "make one with 'shrimp init DIR'")
        )
    with _Steps() as step, step("Copying the chapters"):
        written = copy_chapters(Assessment(folder), chapter or ())
    print(
        "\n".join(f"Wrote {path}" for path in written)
        or "The folder already has those chapters, and they are kept."
    )


@importers.command()
def dfo(
    exports: Annotated[Path, typer.Argument(metavar="EXPORTS", help="The folder of database exports.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="New or empty, unless it is to be updated.")],
    mapping: Annotated[
        Path | None, typer.Option(help="Column names, codes and cleaning rules. Default: EXPORTS/dfo.yml.")
    ] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Bring newer exports, such as late logbooks, into DIR.")
    ] = False,
) -> None:
    """Make a stock folder from DFO's Eastern Scotian Shelf database exports."""
    from shrimp.dfo.importer import import_exports

    with _Steps() as step, step("Importing"):
        lines = import_exports(exports, folder, mapping, update=update)
    print("\n".join(lines))


class _Steps(Progress):
    """Shows a spinner for each step under way, and a line with its time when it ends."""

    def __init__(self) -> None:
        console = Console(stderr=True, markup=False, highlight=False)
        columns = (SpinnerColumn("line"), TextColumn("{task.description}", markup=False), TimeElapsedColumn())
        super().__init__(
            *columns,
            console=console,
            transient=True,
            redirect_stdout=sys.stdout.isatty(),
            disable=not console.is_terminal,
        )

    @contextlib.contextmanager
    def __call__(self, description: str) -> Iterator[None]:
        started, task = time.perf_counter(), self.add_task(description)
        try:
            yield
        finally:
            self.remove_task(task)
        self.console.print(f"{description}: {time.perf_counter() - started:.1f} s")


def _require_passed(fits: dict[int, AnyFit]) -> None:
    lines = [
        f"{fit.label} up to {year}: {check.message}" for year, fit in fits.items() for check in fit.failures
    ]
    if lines:
        raise FitError("\n".join(["The fit failed its checks, so there is no advice.", *lines]))


def main() -> None:
    gc.set_threshold(100_000)  # importing and tracing JAX makes millions of objects that are never garbage
    if isinstance(sys.stdout, io.TextIOWrapper):  # on Windows, a redirected one cannot encode every name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app()
    except (InputError, FitError, BuildError, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit({InputError: 2, FitError: 3}.get(type(error), 1))
