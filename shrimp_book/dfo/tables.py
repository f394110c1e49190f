"""Clean every export in a folder."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from shrimp.errors import Problem, refuse
from shrimp_book.dfo import fishery, ledger, survey
from shrimp_book.dfo.cleaner import Cleaner
from shrimp_book.dfo.dumps import newest_files
from shrimp_book.dfo.mapping import Export, Mapping
from shrimp_book.dfo.measurements import clean_measurements
from shrimp_book.dfo.sst import read_sst
from shrimp_book.stock.folder import collecting


@dataclass(frozen=True)
class CleanTables:
    tables: dict[str, pd.DataFrame]  # those that have rows
    log: pd.DataFrame
    sources: set[str]  # the exports that were read, as the log names them
    files_read: list[str]

    def files(self) -> dict[str, bytes]:
        return {f"{name}.csv": ledger.as_csv(table) for name, table in self.tables.items()}


def clean_exports(exports: Path, mapping: Mapping, strata: list[str]) -> CleanTables:
    """With no ``strata``, the survey's own are accepted. Raises InputError with every problem that was found."""
    tables: dict[str, pd.DataFrame] = {}
    opened: list[Cleaner] = []
    problems: list[Problem] = []

    def open_dumps(export: Export) -> list[Cleaner]:
        cleaners = [Cleaner(path, export, mapping) for path in newest_files(exports, export)]
        opened.extend(cleaners)
        return cleaners

    with collecting(problems):
        for sets in open_dumps("survey"):
            tables["tows"], every_set = survey.clean_tows(sets, strata)
            strata = strata or tables["tows"]["stratum"].unique().tolist()
            with collecting(problems):
                for bag in open_dumps("belly_bag"):
                    tables["belly_bag"] = survey.clean_belly_bag(bag, tables["tows"], every_set)
            flags = None if mapping.codes.stage else next(iter(open_dumps("millim")), None)
            if parts := [
                clean_measurements(dump, flags, tables["tows"], every_set) for dump in open_dumps("details")
            ]:
                tables["survey_samples"], tables["port_samples"] = map(pd.concat, zip(*parts, strict=True))
    if not newest_files(exports, "survey"):
        problems += [
            Problem(path.name, "it cannot be read without the survey's sets", "add the Survey.Data export")
            for path in (*newest_files(exports, "details"), *newest_files(exports, "belly_bag"))
        ]
    with collecting(problems):
        for logbooks in open_dumps("logbooks"):
            tables["logbooks"] = fishery.clean_logbooks(logbooks, strata)
    with collecting(problems):
        for records in open_dumps("observer"):
            tables["observer"] = fishery.clean_observer(records)
    with collecting(problems):
        tables["sst"], sst_files = read_sst(exports)
    refuse(problems)
    counts = [rows for cleaner in opened for rows in cleaner.log]
    return CleanTables(
        {name: table for name, table in tables.items() if len(table)},
        (pd.concat(counts) if counts else pd.DataFrame()).reindex(columns=ledger.LOG_COLUMNS),
        {cleaner.source for cleaner in opened},
        [cleaner.file for cleaner in opened] + sst_files,
    )
