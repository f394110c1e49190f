"""Individual shrimp from the survey and the ports."""

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem
from shrimp.language import english
from shrimp_book.dfo.cleaner import Cleaner
from shrimp_book.dfo.mapping import MAPPING_FILE
from shrimp_book.dfo.survey import keep_valid_tows, tow_names

STAGES = np.array(["male", "transitional", "primiparous", "multiparous"], dtype=object)
_SAMPLE = ["bcode", "date", "xset"]  # a vessel repeats its set numbers on other days
_SHORTEST_TENTHS = 40


def clean_measurements(
    details: Cleaner, flags: Cleaner | None, tows: pd.DataFrame, every_set: pd.Series
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The survey's samples and the ports'. Port samples are numbered, so that they name no vessel."""
    codes = details.mapping.codes
    details.drop_by_date()
    details.decode("gear", codes.gear, "gear")
    details.rows["stratum"] = details.rows["stratum"].fillna(details.rows["sfa"])
    details.drop_by_area("stratum")
    details.zero_is_missing("carlen", "wtind")
    details.drop(details.rows["carlen"].isna(), english("No length"))
    too_short = details.rows["carlen"] < _SHORTEST_TENTHS
    details.refuse(too_short, "carlen", "{:g} is too short to be in tenths of a mm", "correct it")

    sample = details.rows.groupby(_SAMPLE, dropna=False, sort=False).ngroup()
    first_rows = details.rows[~sample.duplicated()]
    details.rows["sample"] = sample
    details.rows["tow"] = tow_names(first_rows["bcode"], first_rows["xset"]).array.take(sample)
    keep_valid_tows(details, tows, every_set, details.rows["gear"] == "survey")

    if codes.stage:
        details.rows["sex"] = details.rows["sex"].fillna("NA")
        details.decode("sex", codes.stage, "stage")
    elif flags is not None:
        details.rows["sex"] = _stages_from_flags(details, flags, first_rows[_SAMPLE])
    else:
        remedy = f"export MILLIM.VIEW too, or give each code's stage under codes.stage in {MAPPING_FILE}"
        details.refuse(~details.rows["sex"].duplicated(), "sex", "the code {} is not known", remedy)

    rows = details.rows
    rows = rows.assign(carapace_mm=rows["carlen"] / 10, weight_g=rows["wtind"] / 100, stage=rows["sex"])
    measured = ["carapace_mm", "weight_g", "stage"]
    survey, port = rows[rows["gear"] == "survey"], rows[rows["gear"] != "survey"]
    survey = survey[["tow", *measured]].assign(year=survey["tow"].map(tows.set_index("tow")["year"]))
    port = port.assign(sample=port.groupby("year")["sample"].rank(method="dense").astype(int))
    return survey[["year", "tow", *measured]], port[["year", "sample", "gear", "stratum", *measured]]


def _stages_from_flags(details: Cleaner, flags: Cleaner, samples: pd.DataFrame) -> pd.Series:
    """The two exports list the same shrimp but share no key, so they are paired within sample and length.

    Both are put in order of stage first, which pairs them exactly if SEX codes rise with stage.
    """
    marks = flags.rows[["tran", "primnet", "mult"]]
    several = marks.sum(axis=1) > 1
    flags.refuse(several, "tran", "more than one of TRAN, PRIMNET and MULT is set", "correct it")
    stage = marks.to_numpy() @ [1, 2, 3]
    sample = flags.rows[_SAMPLE].merge(samples.assign(sample=range(len(samples))), how="left")["sample"]
    flag_cells = (sample.fillna(-1).to_numpy() * 1000 + flags.rows["carlen"].fillna(0).to_numpy()).astype(int)
    order = np.lexsort([stage, flag_cells])
    flag_cells, stage = flag_cells[order], stage[order]

    rows = details.rows
    cells = (rows["sample"] * 1000 + rows["carlen"]).to_numpy(int)
    order = np.lexsort([pd.factorize(rows["sex"], sort=True)[0], cells])
    position = np.empty(len(rows), int)
    rank_in_cell = np.arange(len(rows)) - np.searchsorted(cells[order], cells[order])
    position[order] = np.searchsorted(flag_cells, cells[order]) + rank_in_cell
    unpaired = pd.Series(position >= np.searchsorted(flag_cells, cells, side="right"), rows.index)
    remedy = f"export both on the same day, or give the stages of the SEX codes under codes.stage in {MAPPING_FILE}"
    if not len(flag_cells):
        raise InputError(Problem(flags.file, "it has no rows", remedy))
    escaped_file = flags.file.replace("{", "{{").replace("}", "}}")
    details.refuse(unpaired, "carlen", f"{escaped_file} has no row for this shrimp", remedy)
    return pd.Series(STAGES[stage[position]], rows.index, dtype="str")
