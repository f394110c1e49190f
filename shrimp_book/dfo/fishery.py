"""Logbooks and observer records."""

import numpy as np
import pandas as pd

from shrimp.language import english
from shrimp_book.dfo.cleaner import Cleaner


def clean_logbooks(logs: Cleaner, strata: list[str]) -> pd.DataFrame:
    """Every record with a catch is kept, with or without effort or a position, since all of it was landed."""
    rules, rows = logs.rules, logs.rows
    recovered = (rows["year"] == rules.unknown_date_year) & (rows["ldate"].dt.year > rules.unknown_date_year)
    rows["date"] = rows["date"].mask(recovered, rows["ldate"].dt.normalize())
    rows["year"] = rows["date"].dt.year
    logs.count(recovered, english("Unknown date fished: the date landed"), "filled")
    logs.drop_by_date()
    logs.drop_by_area("sfa")
    logs.decode("btype", logs.mapping.codes.fleet, "fleet")
    logs.drop(logs.rows["weight"].isna(), english("No catch weight"))
    logs.zero_is_missing("fhours", "xcount", "ntraps")

    rows, positions = logs.rows, logs.positions()
    logs.count(positions["latitude"].isna(), english("No usable position"), english("blanked"))
    stratum = rows["sfa"]
    if corner := rules.inshore:
        inshore = (positions["latitude"] > corner.north_of) & (positions["longitude"] < corner.west_of)
        stratum = stratum.mask(inshore, corner.stratum)
    hours, minutes = np.divmod(rows["fhours"], 100)
    table = pd.DataFrame(
        {"date": rows["date"], "vessel": rows["bcode"], "licence": rows["licence"], "fleet": rows["btype"]}
    )
    return table.join(positions).assign(
        area=rows["sfa"],
        stratum=stratum.where(stratum.isin(strata)),
        catch_kg=rows["weight"],
        hours=(hours + minutes / 60).round(4),
        count_per_lb=rows["xcount"],
        traps=rows["ntraps"],
    )


def clean_observer(records: Cleaner) -> pd.DataFrame:
    parts = records.rows[["est_kept_wt", "est_discard_wt"]].sum(axis=1, min_count=1)
    records.fill("est_combined_wt", parts, english("No combined weight: kept plus discarded"))
    records.drop(records.rows["est_combined_wt"].isna(), english("No weight"))
    rows = records.rows
    return rows[["year", "trip"]].assign(
        set=rows["set_no"],
        species=rows["species"].str.capitalize(),
        role=np.where(rows["speccd_id"].isin(records.mapping.codes.target_species), "target", "bycatch"),
        weight_kg=rows["est_combined_wt"],
    )
