"""Write a simulated stock folder as the database would export it, quirks included."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from shrimp_book.dfo.sst import MISSING, MONTHS

# Invented: the real list is not public.
_SEX = {"male": 2, "transitional": 4, "primiparous": 5, "multiparous": 6}
_MAPPING = (
    "# The simulated survey never changed its gear.\ncleaning:\n  fixed_wing_m: {}\n  gear_conversions: {}\n"
)


def write_exports(stock: Path, target: Path) -> None:
    names = ("tows", "survey_samples", "port_samples", "belly_bag", "logbooks", "observer", "sst")
    tables = {name: pd.read_csv(stock / f"{name}.csv") for name in names}
    tows = tables["tows"]
    tows = tows.join(tows["tow"].str.extract(r"(?P<CRUISE>.*)-(?P<XSET>\d+)").astype({"XSET": int}))
    sets = tows[["tow", "CRUISE", "XSET", "stratum", "date"]]
    details = _details(tables["survey_samples"].merge(sets), tables["port_samples"])
    flags = {
        name: (details["SEX"] == code).astype(int)
        for name, code in (("TRAN", 4), ("PRIMNET", 5), ("MULT", 6))
    }
    bag = tables["belly_bag"].merge(sets)
    dumps = {
        "Survey.Data": _survey(tows),
        "Comlog.Data": _logbooks(tables["logbooks"]),
        "Details.Data": details,
        "MILLIM.VIEW": details.drop(columns=["WTIND", "SEX"]).assign(**flags).sample(frac=1, random_state=0),
        "shrimp.recruit.data": bag[["CRUISE", "XSET"]].assign(
            CARLEN=bag["carapace_mm"],
            XCOUNT=bag["measured"],
            RATIO=bag["raising_factor"],
            WTIND=_whole(bag["weight_g"] * 100),
        ),
        "Observer.Data": _observer(tables["observer"]),
    }
    for stem, table in dumps.items():
        path = target / f"{stem}.{tows['year'].max()}-12-15.csv"
        table.to_csv(path, index=False, na_rep="NA", quoting=csv.QUOTE_MINIMAL, lineterminator="\r\n")
    _write_sst(tables["sst"], target)
    other_surveys = ("groundfish_tows.csv", "groundfish_strata.csv", "crab_tows.csv")
    for name in ("stock.yml", "strata.geojson", "vms.csv", *other_surveys):
        shutil.copyfile(stock / name, target / name)
    (target / "dfo.yml").write_text(_MAPPING, "utf-8")


def _whole(values: pd.Series) -> pd.Series:
    """Integers, with zero for missing."""
    return values.fillna(0).round().astype(int)


def _position(table: pd.DataFrame) -> dict[str, pd.Series]:
    def ddmm(degrees: pd.Series) -> pd.Series:
        whole, hundredths = np.divmod(_whole(degrees.abs() * 6000), 6000)
        return (whole * 10_000 + hundredths).astype(str).replace("600000", "6e+05")

    return {"BLAT": ddmm(table["latitude"]), "BLONG": ddmm(table["longitude"])}


def _survey(tows: pd.DataFrame) -> pd.DataFrame:
    valid = tows[["CRUISE", "XSET"]].assign(
        SFA=tows["stratum"].clip(upper=15),
        STRATUM=tows["stratum"],
        SETCODE=1,
        GEAR=4,
        FDATE=tows["date"],
        **_position(tows),
        DIST=tows["distance_nm"].mask(tows["distance_nm"] == 1.25),
        ADEPTH=_whole(tows["depth_m"] / 1.8288),
        TEMP=tows["bottom_temp_c"],
        WEIGHT=tows["catch_kg"],
        WING=tows["wing_m"],
    )
    torn_nets = valid.drop_duplicates("CRUISE").assign(XSET=99, SETCODE=3, WEIGHT=0, WING=0)
    return pd.concat([valid, torn_nets])


def _logbooks(records: pd.DataFrame) -> pd.DataFrame:
    hours, minutes = np.divmod(_whole(records["hours"] * 60), 60)
    columns = {
        "BCODE": records["vessel"],
        "BTYPE": records["fleet"].map({"scotia": 1, "gulf": 3, "trap": 4}),
        "LICENCE": records["licence"],
        "FDATE": records["date"],
        "LDATE": "1946-12-24",
        **_position(records),
        "SFA": records["area"],
        "FHOURS": hours * 100 + minutes,
        "WEIGHT": records["catch_kg"],
        "XCOUNT": records["count_per_lb"].astype("Int64"),
        "NTRAPS": records["traps"].astype("Int64"),
    }
    return pd.DataFrame(columns)


def _details(survey: pd.DataFrame, port: pd.DataFrame) -> pd.DataFrame:
    gear = port["gear"].map({"trawl": 1, "trap": 2})
    port = port.assign(
        CRUISE="900100", XSET=port["sample"], date=port["year"].astype(str) + "-05-01", GEAR=gear
    )
    shrimp = pd.concat([survey.assign(GEAR=4), port], ignore_index=True)
    columns = {
        "BCODE": shrimp["CRUISE"],
        "GEAR": shrimp["GEAR"],
        "FDATE": shrimp["date"],
        "SFA": shrimp["stratum"].clip(upper=15),
        "STRATUM": shrimp["stratum"],
        "XSET": shrimp["XSET"],
        "CARLEN": _whole(shrimp["carapace_mm"] * 10),
        "WTIND": _whole(shrimp["weight_g"] * 100),
        "SEX": shrimp["stage"].map(_SEX),
    }
    return pd.DataFrame(columns)


def _observer(rows: pd.DataFrame) -> pd.DataFrame:
    code = (pd.factorize(rows["species"])[0] + 10).astype(int)
    columns = {
        "YEAR": rows["year"],
        "TRIP": rows["trip"],
        "SET_NO": rows["set"],
        "SPECCD_ID": np.where(rows["role"] == "target", 2211, code),
        "SPECIES": rows["species"].str.upper(),
        "EST_COMBINED_WT": rows["weight_kg"],
    }
    return pd.DataFrame(columns)


def _write_sst(sst: pd.DataFrame, target: Path) -> None:
    by_box = sst.pivot(index=["year", "month", "half"], columns="box", values="sst_c").fillna(MISSING)
    for box, series in by_box.items():
        lines = [
            f"{year}{MONTHS[month - 1]}{'ab'[half - 1]}  {value:g}"
            for (year, month, half), value in series.items()
        ]
        (target / f"{box}.txt").write_text("\n".join(["date.id  mean_sst", *lines, ""]), "utf-8")
