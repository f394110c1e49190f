"""The ``shrimp`` command. Exit status: 0 done, 2 bad input or usage, 3 a failed fit, 1 anything else."""

# Each command imports what it needs, so that --help and a mistyped option are answered at once.
from __future__ import annotations

import contextlib
import io
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from shrimp.errors import BuildError, FitError, InputError, Problem, refuse
from shrimp.language import LANGUAGES
from shrimp.version import __version__
from shrimp_book.publish.tuning import tune_process

if TYPE_CHECKING:
    from shrimp_book.assessment.base import Assessment
    from shrimp_book.publish.build import Request
    from shrimp_book.stock.changes import Source
    from shrimp_book.studies.study import Study

FORMATS = ("html", "pdf", "docx")
_PRINTED = "pdf,docx"

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
importers = typer.Typer(help="Make a stock folder from database exports.", no_args_is_help=True)
app.add_typer(importers, name="import")
StockArgument = Annotated[str, typer.Argument(metavar="STOCK", help="A stock folder, or an example's name.")]
ChapterOption = Annotated[list[str] | None, typer.Option(help="Build only this chapter. May be repeated.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="SETTING=VALUE",
        help="In place of stock.yml's, as in model.catchability=0.8. May be repeated.",
    ),
]
RunOption = Annotated[str | None, typer.Option(help="Take the settings of this one of stock.yml's runs.")]
PrintOption = Annotated[str, typer.Option(help="Either or both of pdf and docx, with a comma.")]
LanguageOption = Annotated[str | None, typer.Option(help="en, fr or en,fr. Default: as in stock.yml, or en.")]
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
    chapter: ChapterOption = None,
    previous: Annotated[
        Path | None, typer.Option(help="The last assessment's output, to show the effect of revised data.")
    ] = None,
    language: Annotated[
        str | None,
        typer.Option(help="en, fr or en,fr. French goes to OUT/YEAR-fr. Default: as in stock.yml, or en."),
    ] = None,
    run: RunOption = None,
    settings: SetOption = None,
) -> None:
    """Build the assessment's documents, or a region's. A trial run goes to OUT/runs/NAME/YEAR."""
    formats, languages = _start_documents(format, FORMATS, language)
    from shrimp_book.examples.folders import locate
    from shrimp_book.publish import years_index
    from shrimp_book.publish.build import Request
    from shrimp_book.publish.years import build_years
    from shrimp_book.stock.changes import run_folder_name
    from shrimp_book.stock.region import is_region

    request = Request(formats, languages, chapter or (), previous)
    if is_region(stock):
        if previous or run or settings:
            remedy = "give it to a build of one of the region's stocks"
            raise InputError(Problem(stock, "a region takes no --previous, --run or --set", remedy))
        _build_region(Path(stock).resolve(), year or [], request, out)
        return
    out, source = out or Path("_build", locate(stock).name), _source(stock, run, settings)
    if run or settings:
        out = out / "runs" / run_folder_name([*filter(None, [run]), *(settings or ())])
    with _Steps() as step:
        built = build_years(source, year or (), request, out, step)
    for one in built:
        for target, written in one.folders.items():
            if written.name == target.name:
                print(f"Wrote {out / target.name}")
            else:
                print(f"Wrote {written}, as a preview. The fuller build in {out / target.name} is unchanged.")
    if years_index.is_ours(out):
        print(f"Wrote {out / 'index.html'}")
    _require_passed([one.assessment for one in built])


def _build_region(folder: Path, years: list[int], request: Request, out: Path | None) -> None:
    from shrimp_book.publish.gaps import to_supply
    from shrimp_book.publish.region import build_regions

    out = out or Path("_build", folder.name)
    with _Steps() as step:
        regions, written = build_regions(folder, years, request, out.resolve(), step)
    _tell(to_supply(regions[0].advisory.prompts()))
    for target in written:
        print(f"Wrote {out / target.name}, and each stock's own documents in {out / 'stocks'}")
    _require_passed([one for region in regions for one in region.assessments.values()], is_named=True)


@app.command()
def compare(
    stock: StockArgument,
    out: Annotated[Path, typer.Option(help="Folder for runs.csv, runs.docx and the rest.")],
    year: Annotated[int | None, typer.Option(help=_YEAR_HELP)] = None,
    settings: SetOption = None,
    format: PrintOption = _PRINTED,
    language: LanguageOption = None,
) -> None:
    """Set the runs of stock.yml side by side. Any --set makes one more."""
    formats, languages = _start_documents(format, _PRINTED.split(","), language)
    from shrimp_book.publish.comparison import with_run, write_comparison
    from shrimp_book.stock.changes import from_command_line
    from shrimp_book.stock.snapshot import reading_once

    changes = from_command_line(settings or ())
    with _Steps() as step, reading_once():
        assessment = with_run(_read(stock, year, step), changes)
        write_comparison(assessment, out.resolve(), formats, _editions(languages, assessment), step)
    table = assessment.runs.comparison().table
    _tell(
        f"Warning: the run '{name}' failed. The document says why."
        for name in table["run"][~table["converged"]]
    )
    print(f"Wrote {out}")
    _require_passed([assessment])


@app.command()
def update(
    stock: StockArgument,
    previous: Annotated[Path, typer.Option(help="The output of the last full assessment.")],
    year: Annotated[int | None, typer.Option(help=_YEAR_HELP)] = None,
    out: Annotated[
        Path | None, typer.Option(help="It is written to OUT/YEAR-update. Default: _build/STOCK.")
    ] = None,
    format: PrintOption = _PRINTED,
    language: LanguageOption = None,
) -> None:
    """Say whether the last full assessment's advice stands, in an interim year."""
    formats, languages = _start_documents(format, _PRINTED.split(","), language)
    from shrimp_book.examples.folders import locate
    from shrimp_book.publish.gaps import to_supply
    from shrimp_book.publish.interim import write_update
    from shrimp_book.stock.snapshot import reading_once

    out = out or Path("_build", locate(stock).name)
    with _Steps() as step, reading_once():
        assessment = _read(stock, year, step)
        editions = _editions(languages, assessment)
        made, written = write_update(assessment, previous.resolve(), out.resolve(), formats, editions, step)
    _tell(to_supply(made.prompts()))
    for target in written:
        print(f"Wrote {out / target.name}")
    print("The advice should be reopened." if made.reopen else "The advice stands.")
    _require_passed([made.study])


@app.command()
def preview(
    stock: StockArgument = "ess",
    year: Annotated[int | None, typer.Option(help=_YEAR_HELP)] = None,
    chapter: ChapterOption = None,
    language: Annotated[str | None, typer.Option(help="en or fr. Default: the first in stock.yml.")] = None,
    port: Annotated[int, typer.Option(help="On this computer. 0 takes any that is free.")] = 8000,
) -> None:
    """Serve the web book on this computer, and rebuild it whenever the stock folder changes."""
    languages = _chosen("language", language, LANGUAGES)
    if len(languages) > 1:
        raise InputError(Problem("--language", "a preview shows one edition", "use en or fr"))
    from shrimp_book.examples.folders import locate
    from shrimp_book.preview.run import serve

    job = {"years": [year] if year else [], "languages": languages, "chapters": chapter or []}
    serve(locate(stock), job | {"source": _source(stock)}, port, _Steps)


@app.command()
def cache(
    action: Annotated[str, typer.Argument(metavar="[show|clear]", help="What to do.")] = "show",
    clear: Annotated[bool, typer.Option("--clear", help="The same as the action 'clear'.")] = False,
) -> None:
    """Show or clear the cache, which holds copies of your tables."""
    from shrimp_book import cache_upkeep

    if _chosen("action", action, ("show", "clear")) == ["clear"] or clear:
        print(f"Removed {cache_upkeep.clear():,.1f} MB. The next build will fit the models again.")
    else:
        print(cache_upkeep.description())


@app.command()
def fit(
    stock: StockArgument,
    out: Annotated[Path, typer.Option(help="Folder for fit.json, parameters.csv and series.csv.")],
    model: Annotated[
        str | None, typer.Option(help="One that 'shrimp check' lists. Default: the one behind the advice.")
    ] = None,
    year: Annotated[int | None, typer.Option(help=_YEAR_HELP)] = None,
    run: RunOption = None,
    settings: SetOption = None,
) -> None:
    """Fit one model."""
    from shrimp_book.assessment.base import Assessment
    from shrimp_book.publish.results import write_fit

    with _Steps() as step:
        with step("Reading the stock folder"):
            assessment = Assessment(_source(stock, run, settings), year)
        with step(f"Fitting {model or assessment.advice_model}"):
            result = assessment.fit(model)
    write_fit(assessment, model, out)
    for check in result.checks:
        if check.status == "warn":
            print(f"Warning: {check.message}", file=sys.stderr)
    simulated = " (from simulated data)" if assessment.settings.simulated else ""
    print(f"Wrote {out}{simulated}")
    _require_passed([assessment], model)


@app.command()
def check(stock: StockArgument, year: Annotated[int | None, typer.Option(help=_YEAR_HELP)] = None) -> None:
    """List every problem in a stock folder, or in those of a region."""
    from shrimp_book.assessment.base import Assessment
    from shrimp_book.assessment.region import Region
    from shrimp_book.publish.own_prose import checked
    from shrimp_book.stock.region import is_region, within

    if not is_region(stock):
        _describe(Assessment(stock, year))
        return
    region = Region(stock, year)
    for notice in checked(region.folder):
        print(notice)
    for name, assessment in region.assessments.items():
        print(f"In {name}:")
        with within(name):
            _describe(assessment)


def _describe(assessment: Assessment) -> None:
    from shrimp_book.formats import counted
    from shrimp_book.publish.own_prose import checked
    from shrimp_book.studies.periods import period_problems

    refuse(period_problems(assessment))
    notices = [*(f"Notice: {notice.text}" for notice in assessment.stock.notices), *checked(assessment.stock)]
    for name, table in assessment.stock.tables.items():
        simulated = ", simulated" if name in assessment.settings.simulated else ""
        print(f"{assessment.stock.file_names[name]}: {len(table):,} rows{simulated}")
    if series := list(assessment.yearly_series):
        print(f"Series for a driver or a trigger: {', '.join(series)}.")
    others = (name for name in assessment.indicators if name not in series and "[" not in name)
    print(f"Series for a trigger alone, where the tables give them: {', '.join(others)}.")
    for notice in notices:
        print(notice)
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
    from shrimp_book.examples.folders import write_example

    with _Steps() as step, step("Writing the example"):
        write_example(example, folder, dfo_exports)
    next_step = "Replace its tables with your own, and edit stock.yml and the example's prose in text/"
    if dfo_exports:
        next_step = "Import it with 'shrimp import dfo'"
    print(f"Wrote {folder}. {next_step}.")


@app.command()
def chapters(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Your stock folder.")],
    chapter: Annotated[
        list[str] | None, typer.Option(help="Copy only this chapter. May be repeated.")
    ] = None,
) -> None:
    """Copy the chapters into DIR/chapters, to edit. Builds then use the copies."""
    from shrimp_book.assessment.base import Assessment
    from shrimp_book.examples.folders import SIMULATION_FILE
    from shrimp_book.publish.chapters import copy_chapters

    if not (folder / "stock.yml").is_file() or (folder / SIMULATION_FILE).is_file():
        remedy = "make one with 'shrimp init DIR'"
        raise InputError(Problem(str(folder), "it is not a stock folder of your own", remedy))
    with _Steps() as step, step("Copying the chapters"):
        written = copy_chapters(Assessment(folder), chapter or ())
    lines = [f"Wrote {path}" for path in written]
    print("\n".join(lines) or "The folder already has those chapters, and they are kept.")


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
    from shrimp_book.dfo.importer import import_exports

    with _Steps() as step, step("Importing"):
        lines = import_exports(exports, folder, mapping, update=update)
    print("\n".join(lines))


class _Steps(Progress):
    """Shows a spinner for each step under way, and a line with its time when it ends."""

    def __init__(self) -> None:
        console = Console(file=sys.stderr, markup=False, highlight=False)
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


def _chosen(what: str, given: str | None, known: Sequence[str]) -> list[str]:
    """Those of a list with commas, in the ``known`` order."""
    names = [] if given is None else [name.strip().lower() for name in given.split(",")]
    if unknown := [name for name in names if name not in known]:
        place = "cache" if what == "action" else f"--{what}"
        raise InputError(Problem(place, f"'{unknown[0]}' is not a known {what}", f"use {', '.join(known)}"))
    return [name for name in known if name in names]


def _start_documents(format: str, known: Sequence[str], language: str | None) -> tuple[list[str], list[str]]:
    """The formats and languages that were chosen. Sphinx starts now, so that it loads while this process does."""
    chosen = _chosen("format", format, known), _chosen("language", language, LANGUAGES)
    from shrimp_book.publish.pandoc import require_pandoc
    from shrimp_book.publish.sphinx_run import start_early

    start_early()
    require_pandoc(chosen[0])
    return chosen


def _source(stock: str, run: str | None = None, settings: Sequence[str] | None = None) -> Source:
    """A folder's whole path, or an example's name, with the changes of any run and then of any settings."""
    from shrimp_book.examples.folders import locate
    from shrimp_book.stock.changes import as_trial

    source = str(Path(stock).resolve()) if (Path(stock) / "stock.yml").is_file() else stock
    return as_trial(source, locate(stock), run, settings or ())


def _read(stock: str, year: int | None, step: _Steps) -> Assessment:
    from shrimp_book.assessment.base import Assessment

    with step("Reading the stock folder"):
        assessment = Assessment(_source(stock), year)
    _tell(f"Notice: {notice.text}" for notice in assessment.stock.notices)
    return assessment


def _editions(languages: list[str], assessment: Assessment) -> list[str]:
    return languages or assessment.settings.language.split(",")


def _tell(notes: Iterable[str]) -> None:
    for note in notes:
        print(note, file=sys.stderr)


def _require_passed(studies: Sequence[Study], model: str | None = None, is_named: bool = False) -> None:
    lines = [
        f"{study.settings.name}: " * is_named
        + f"{study.fit(model).label} up to {study.year}: {check.message}"
        for study in studies
        for check in study.fit(model).failures
    ]
    if lines:
        verdict = "A fit failed its checks, so that stock has no advice. That of any other stands."
        raise FitError(
            "\n".join([verdict if is_named else "The fit failed its checks, so there is no advice.", *lines])
        )


def main() -> None:
    tune_process()
    if isinstance(sys.stdout, io.TextIOWrapper):  # on Windows, a redirected one cannot encode every name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app()
    except (InputError, FitError, BuildError, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit({InputError: 2, FitError: 3}.get(type(error), 1))
