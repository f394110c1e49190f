"""Survey sets and the belly bag."""

import numpy as np
import pandas as pd

from shrimp.language import english
from shrimp_book.dfo.cleaner import Cleaner
from shrimp_book.dfo.mapping import MAPPING_FILE

METRES_PER_FATHOM = 1.8288
STANDARD_DISTANCE_RULE = english("No distance: the standard tow's")


def tow_names(cruise: pd.Series, set_number: pd.Series) -> pd.Series:
    return cruise + "-" + set_number.astype("Int64").astype("str")


def clean_tows(sets: Cleaner, strata: list[str]) -> tuple[pd.DataFrame, pd.Series]:
    """The tows table, and the year of every set in the export (valid or not) by its name."""
    rules = sets.rules
    sets.rows["tow"] = tow_names(sets.rows["cruise"], sets.rows["xset"])
    sets.rows["stratum"] = sets.rows["stratum"].fillna(sets.rows["sfa"])
    every_set = sets.rows.groupby("tow")["year"].first()
    sets.drop_by_date()
    sets.drop(~sets.rows["setcode"].isin(rules.valid_set_codes), english("Not a valid set"))
    sets.drop(sets.rows["cruise"].isin(rules.dropped_cruises), english("Comparative cruise"))
    sets.drop_by_area("stratum")

    rows, positions = sets.rows, sets.positions()
    mend = "correct it, or give the set a code that is not valid"
    sets.refuse(rows["tow"].duplicated(), "xset", "the cruise has another set {}", mend)
    unknown_stratum = f"correct it, or list it under cleaning.dropped_areas in {MAPPING_FILE}"
    known = rows["stratum"].isin(strata) if strata else rows["stratum"].notna()
    sets.refuse(~known, "stratum", "{} is not one of the strata", unknown_stratum)
    sets.refuse(rows["weight"].isna(), "weight", "a valid set has no catch weight", mend)
    no_position = "BLAT {} and its BLONG are not a DDMMmm position in the region"
    sets.refuse(positions["latitude"].isna(), "blat", no_position, mend)

    sets.zero_is_missing("wing", "dist", "adepth", "bdepth", "edepth")
    fixed_wing = rows["year"].map(rules.fixed_wing_m)
    sets.count(fixed_wing.notna(), english("Wing spread set for the whole year"), "filled")
    rows["wing"] = fixed_wing.fillna(rows["wing"])
    mean_wing = rows.groupby("year")["wing"].transform("mean")
    sets.fill("wing", mean_wing, english("No wing spread: the year's mean"))
    set_wing = f"set cleaning.fixed_wing_m in {MAPPING_FILE}"
    sets.refuse(rows["wing"].isna(), "wing", "no set of this year has a wing spread", set_wing)
    sets.fill("dist", rules.standard_distance_nm, STANDARD_DISTANCE_RULE)
    mean_depth = rows[["bdepth", "edepth"]].mean(axis=1)
    sets.fill("adepth", mean_depth, english("No mean depth: that of the start and end"))

    swept = rows["wing"] * rows["dist"]
    standard_swept = rules.standard_wing_m * rules.standard_distance_nm
    for year, gear in rules.gear_conversions.items():
        standard_kg = gear.slope * rows["weight"] * gear.wing_m * gear.distance_nm / swept + gear.intercept_kg
        converted_kg = standard_kg.clip(lower=0) * swept / standard_swept
        sets.count(rows["year"] == year, english("Catch converted to today's gear"), english("converted"))
        rows["weight"] = rows["weight"].mask(rows["year"] == year, converted_kg.round(3))

    columns = {
        "catch_kg": rows["weight"],
        "distance_nm": rows["dist"],
        "wing_m": rows["wing"].round(4),
        "depth_m": (rows["adepth"] * METRES_PER_FATHOM).round(2),
        "bottom_temp_c": rows["temp"],
    }
    return rows[["year", "tow", "date", "stratum"]].join(positions).assign(**columns), every_set


def keep_valid_tows(samples: Cleaner, tows: pd.DataFrame, every_set: pd.Series, applies: pd.Series) -> None:
    """Drop the rows, among those it ``applies`` to, whose set was dropped or is not in the survey export."""
    valid, known = (samples.rows["tow"].isin(names) for names in (tows["tow"], every_set.index))
    if applies.any() and not known[applies].any():
        cause = "no set of the survey export has this cruise and number"
        samples.refuse(applies, "xset", cause, "export both tables together")
    samples.count(applies & ~known, english("Set not in the survey export"), "dropped")
    samples.count(applies & known & ~valid, english("From a dropped set"), "dropped")
    samples.rows = samples.rows[valid | ~applies]


def clean_belly_bag(bag: Cleaner, tows: pd.DataFrame, every_set: pd.Series) -> pd.DataFrame:
    bag.rows["tow"] = tow_names(bag.rows["cruise"], bag.rows["xset"])
    bag.rows["year"] = bag.rows["tow"].map(every_set)
    keep_valid_tows(bag, tows, every_set, pd.Series(np.True_, bag.rows.index))
    bag.zero_is_missing("carlen", "wtind")
    incomplete = bag.rows[["carlen", "xcount", "ratio"]].isna().any(axis=1)
    bag.drop(incomplete, english("No length, count or raising factor"))
    rows = bag.rows
    columns = {"carapace_mm": rows["carlen"], "measured": rows["xcount"], "raising_factor": rows["ratio"]}
    return rows[["year", "tow"]].astype({"year": int}).assign(**columns, weight_g=rows["wtind"] / 100)
