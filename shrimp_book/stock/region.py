"""A region's folder: ``stocks.yml``, which lists stock folders, and the prose that they share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from pydantic import Field

from shrimp.errors import InputError, Problem, refuse
from shrimp.settings import Section
from shrimp_book.stock.document_settings import Document
from shrimp_book.stock.folder import prose_files, read_texts
from shrimp_book.stock.inputs import snapshot_with
from shrimp_book.stock.settings import Languages
from shrimp_book.stock.snapshot import Snapshot, snapshot_of
from shrimp_book.stock.yaml_file import read_yaml

REGION_FILE = "stocks.yml"


class RegionSettings(Section):
    format: Literal[1] = Field(description="Version of the folder's format.")
    name: str = Field(min_length=1, description="The region's stocks, as they appear in the title.")
    stocks: list[str] = Field(
        min_length=1, max_length=20, description="Their folders, from this one, in the order of the report."
    )
    species: str | None = Field(None, description="Scientific name.")
    language: Languages = Field("en", description="The editions that `shrimp build` writes.")
    document: Document = Field(Document(), description="The meeting and the contact, as in `stock.yml`.")


@dataclass(frozen=True)
class RegionFolder:
    snapshot: Snapshot  # of its own files, without the stocks'
    settings: RegionSettings
    stocks: dict[str, Path]  # by the name of each one's folder
    texts: dict[str, str]

    @property
    def folder(self) -> Path:
        return self.snapshot.folder


def is_region(source: str | Path) -> bool:
    """A folder that is a stock stays one, whatever else it holds."""
    return (Path(source) / REGION_FILE).is_file() and not (Path(source) / "stock.yml").is_file()


@contextmanager
def within(folder_name: str) -> Iterator[None]:
    """So that a problem names its stock's folder, since every stock has files of the same names."""
    try:
        yield
    except InputError as error:
        raise InputError(
            *(replace(one, file=f"{folder_name}/{one.file}") for one in error.problems)
        ) from None


def load_region(folder: Path) -> RegionFolder:
    """Raises InputError with every problem in the region's own files."""
    snapshot = snapshot_of(
        folder, lambda: snapshot_with(folder, [folder / REGION_FILE, *prose_files(folder)])
    )
    settings = read_yaml(snapshot.copy / REGION_FILE, RegionSettings)
    problems: list[Problem] = []
    stocks: dict[str, Path] = {}
    for entry in settings.stocks:
        path = (folder / entry.replace("\\", "/")).resolve()
        if not (path / "stock.yml").is_file():
            remedy = f"give the path of a stock folder, from the one that holds {REGION_FILE}"
            problems.append(Problem(REGION_FILE, f"'{entry}' has no stock.yml", remedy))
        elif path.name.lower() in map(str.lower, stocks):
            cause = f"two of its stocks are in folders named '{path.name}'"
            problems.append(Problem(REGION_FILE, cause, "list each once, and give each folder its own name"))
        stocks[path.name] = path
    texts = read_texts(snapshot.copy, problems)
    refuse(problems)
    return RegionFolder(snapshot, settings, stocks, texts)
