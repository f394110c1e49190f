"""Make a stock folder from a folder of database exports."""

import shutil
from pathlib import Path

import pandas as pd
import yaml

from shrimp.dfo import fishery, survey
from shrimp.dfo.cleaner import Cleaner
from shrimp.dfo.dumps import newest_files
from shrimp.dfo.mapping import MAPPING_FILE, TEMPLATE, Export, read_mapping
from shrimp.dfo.measurements import clean_measurements
from shrimp.dfo.sst import read_sst
from shrimp.errors import InputError, Problem
from shrimp.methods.registry import SCHEMAS
from shrimp.stock.folder import collecting, input_files, own_chapters
from shrimp.stock.new_folder import new_folder, require_empty
from shrimp.stock.polygons import polygon_parts
from shrimp.stock.reader import read_table


def import_exports(exports: Path, target: Path, mapping_file: Path | None = None) -> list[str]:
    """Write ``target``, which must be new or empty, whole or not at all. Returns the names of the files read."""
    require_empty(target)
    if not exports.is_dir():
        raise InputError(
            Problem(str(exports), "there is no such folder", "give the folder that holds the exports")
        )
    if not newest_files(exports, "survey"):
        raise InputError(Problem(str(exports), "it has no survey export", "add Survey.Data.YYYY-MM-DD.csv"))
    beside = exports / MAPPING_FILE
    mapping = read_mapping(mapping_file or (beside if beside.is_file() else None))
    problems: list[Problem] = []
    carried = _stock_files(TEMPLATE, problems) | _stock_files(exports, problems)
    strata = read_table(carried["strata"], SCHEMAS["strata"], mapping.files)["stratum"].tolist()

    tables: dict[str, pd.DataFrame] = {}
    logs: list[list[pd.DataFrame]] = []
    files_read: list[str] = []

    def open_dumps(export: Export) -> list[Cleaner]:
        cleaners = [Cleaner(path, export, mapping) for path in newest_files(exports, export)]
        logs.extend(cleaner.log for cleaner in cleaners)
        files_read.extend(cleaner.file for cleaner in cleaners)
        return cleaners

    with collecting(problems):
        tables["tows"], every_set = survey.clean_tows(open_dumps("survey")[0], strata)
        with collecting(problems):
            for bag in open_dumps("belly_bag"):
                tables["belly_bag"] = survey.clean_belly_bag(bag, tables["tows"], every_set)
        flags = None if mapping.codes.stage else next(iter(open_dumps("millim")), None)
        if parts := [
            clean_measurements(dump, flags, tables["tows"], every_set) for dump in open_dumps("details")
        ]:
            tables["survey_samples"], tables["port_samples"] = map(pd.concat, zip(*parts, strict=True))
    with collecting(problems):
        for logbooks in open_dumps("logbooks"):
            tables["logbooks"] = fishery.clean_logbooks(logbooks, strata)
    with collecting(problems):
        for records in open_dumps("observer"):
            tables["observer"] = fishery.clean_observer(records)
    with collecting(problems):
        tables["sst"], sst_files = read_sst(exports)
        files_read += sst_files
    if problems:
        raise InputError(*problems)
    tables["cleaning"] = pd.concat([counts for log in logs for counts in log])[
        ["year", "source", "rule", "action", "rows"]
    ]

    with new_folder(target) as staging:
        for name, path in carried.items():
            if name in tables and len(tables[name]):
                continue
            copy = staging / path.relative_to(TEMPLATE if path.is_relative_to(TEMPLATE) else exports)
            copy.parent.mkdir(exist_ok=True)
            shutil.copyfile(path, copy)
        if not (exports / "stock.yml").is_file():
            settings = yaml.safe_load((TEMPLATE / "stock.yml").read_text("utf-8")) | {
                "simulated": [],
                "course": False,
            }
            (staging / "stock.yml").write_text(yaml.safe_dump(settings, sort_keys=False), "utf-8")
        (staging / MAPPING_FILE).write_text(
            yaml.safe_dump(mapping.model_dump(mode="json"), sort_keys=False), "utf-8"
        )
        for name, table in tables.items():
            if len(table):
                table.to_csv(staging / f"{name}.csv", index=False)
    return files_read


def _stock_files(folder: Path, problems: list[Problem]) -> dict[str, Path]:
    """The files there that are already in the stock folder's own form. Tables go by their name alone."""
    tables, outlines = input_files(folder, SCHEMAS, problems)
    polygons = [part for path in outlines.values() for part in polygon_parts(path)]
    others = [*folder.glob("stock.yml"), *polygons, *folder.glob("text/*.md"), *own_chapters(folder)]
    return tables | {path.relative_to(folder).as_posix(): path for path in others if path.is_file()}
