"""The traffic lights in words, and arranged for their charts."""

import pandas as pd

from shrimp.methods.delay_difference.traffic_lights.catalogue import CHARACTERISTICS
from shrimp.methods.delay_difference.traffic_lights.screening import FALSE_ALARM_RATE
from shrimp.methods.delay_difference.traffic_lights.steps import TrafficSteps
from shrimp.page.formats import counted, fixed, listed, literal, percent, year_ranges

TITLES = CHARACTERISTICS | {"overall": "Overall"}
SOURCE_TABLES = (
    "port_samples",
    "catch_lengths",
    "sst",
    "groundfish_tows",
    "crab_tows",
    "predators",
    "indicators",
)


def period(approach: TrafficSteps) -> str:
    year = approach.assessment.year
    if approach.period is None:
        return (
            "No reference period is set, so the limits come from all years and will move as years are added."
        )
    first, last = approach.period
    return f"The reference period is {first}–{last}" + (f", as far as {year}." if last > year else ".")


def withholding(approach: TrafficSteps) -> str:
    privacy, lights, parts = approach.assessment.settings.confidentiality, approach.lights, []
    if lights["withheld"].any():
        parts.append(
            f"A value from fewer than {privacy.min_licences} licences is withheld (W), and enters no limit, mean or "
            "correlation."
        )
    has_joint = lights.query("indicator == 'joint_cpue'")["estimate"].notna().any()
    if privacy.joint_cpue_with_both_fleets and has_joint:
        parts.append(
            "As in the framework, the joint CPUE is shown whenever both trawl fleets fished, however few the licences, "
            "because it is a model's estimate that is no vessel's or fleet's own rate."
        )
    return " ".join(parts)


def crab_coverage(approach: TrafficSteps) -> str:
    stock = approach.assessment.stock
    if not stock.has("crab_tows"):
        return ""
    gaps = [
        f"{ground} in {year_ranges(years)}"
        for ground, is_near in (("its whole area", False), ("the shrimp grounds", True))
        if (years := approach.sources.crab_survey(is_near)[1])
    ]
    if not gaps:
        return ""
    return (
        f"The crab survey had under {percent(stock.settings.survey.min_coverage)} of its usual coverage of "
        f"{', and of '.join(gaps)}. What it measures there has no value for the following year."
    )


def assumed_fractions(approach: TrafficSteps) -> str:
    fractions = approach.assessment.data.ssb_fractions
    if not (approach.assessment.gives_advice and fractions["is_assumed"].any()):
        return ""
    return (
        f"The SSB fraction is assumed in {year_ranges(fractions.index[fractions['is_assumed']])}. The model's SSB "
        "would only repeat its biomass there, so those years of it enter no indicator or correlation."
    )


def headline(approach: TrafficSteps, characteristic: str) -> str:
    means = approach.means[approach.means["characteristic"] == characteristic].set_index("year")
    year, title = approach.assessment.year, TITLES[characteristic].lower()
    if year not in means.index:
        return f"No {title} indicator has a score for {year}."
    now = means.loc[year]
    text = (
        f"The {title} mean is **{now['colour']}** in {year} ({now['score']:.2f}, from "
        f"{counted(now['indicators'], 'indicator')})"
    )
    if 2 * now["indicators"] < means["indicators"].max():
        return f"{text}, but with most of its indicators missing it cannot be compared with other years."
    if year - 1 not in means.index:
        return f"{text}."
    before = means.loc[year - 1]
    fewer = f", from {before['indicators']}" if before["indicators"] != now["indicators"] else ""
    return f"{text}, and was {before['colour']} in {year - 1} ({before['score']:.2f}{fewer})."


def paragraph(approach: TrafficSteps, characteristic: str) -> str:
    rows = approach.lights[approach.lights["characteristic"] == characteristic]
    year = approach.assessment.year
    now, parts = rows[rows["year"] == year], [headline(approach, characteristic)]
    groups = {colour.title(): now[now["colour"] == colour] for colour in ("green", "yellow", "red")}
    groups["Withheld"] = now[now["withheld"]]
    groups["Too few reference years for a colour"] = now[now["colour"].isna() & ~now["withheld"]]
    groups[f"No value for {year}"] = rows[~rows["indicator"].isin(now["indicator"])].drop_duplicates(
        "indicator"
    )
    parts += [
        f"{name}: {listed(map(literal, group['label']))}." for name, group in groups.items() if len(group)
    ]
    by_indicator = rows.groupby("indicator")["estimate"]
    untied = ~rows.duplicated(["indicator", "estimate"], keep=False)
    can_set_record = (rows["year"] == year) & untied & (by_indicator.transform("count") > 4)
    for extreme, statistic in (("lowest", "min"), ("highest", "max")):
        labels = rows.loc[can_set_record & (rows["estimate"] == by_indicator.transform(statistic)), "label"]
        if len(labels):
            parts.append(f"At the {extreme} value on record: {listed(map(literal, labels))}.")
    standing_in = rows.query("indicator == 'joint_cpue' and counted").dropna(subset="score")["year"]
    if len(standing_in):
        parts.append(f"The joint CPUE stands in for a fleet's own in {year_ranges(standing_in)}.")
    return " ".join(parts)


def indicator_cells(approach: TrafficSteps) -> dict[str, pd.DataFrame]:
    """For each characteristic: its indicators' cells, and last its mean's."""
    means = approach.means.assign(row="MEAN", withheld=False)
    return {
        title: pd.concat([approach.lights.assign(row=approach.lights["label"]), means])
        .query(f"characteristic == '{name}'")
        .reset_index()
        for name, title in TITLES.items()
        if name in set(approach.lights["characteristic"]) | set(means["characteristic"])
    }


def labelled(approach: TrafficSteps, table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(row=[approach.definitions[name].label for name in table["indicator"]])


def strongest(approach: TrafficSteps) -> pd.DataFrame:
    """For each indicator, its strongest correlation beyond chance, raw and detrended, as a statement."""
    table = labelled(approach, approach.screening)
    found = (
        table[table["beyond_chance"]]
        .sort_values("r", key=abs)
        .drop_duplicates(["indicator", "form"], keep="last")
    )
    result = table.drop_duplicates("indicator")[["indicator", "row"]]
    for form in ("raw", "detrended"):
        statements = {
            row.indicator: _statement(row.against, int(row.lead), row.r)
            for row in found.itertuples()
            if row.form == form
        }
        result[form] = [statements.get(name, "None beyond chance") for name in result["indicator"]]
    return result


def _statement(against: str, lead: int, r: float) -> str:
    name = against if against.isupper() else against.lower()
    if lead == 0:
        return f"Same year as {name} (r = {fixed(r, 2)})"
    verb = "Leads" if lead > 0 else "Follows"
    return f"{verb} {name} by {counted(abs(lead), 'year')} (r = {fixed(r, 2)})"


def chance(table: pd.DataFrame) -> str:
    found = table[table["beyond_chance"]]
    count, passed = table["indicator"].nunique(), found["indicator"].nunique()
    text = (
        f"Of {counted(count, 'indicator')} screened, {passed or 'none'} {'are' if passed > 1 else 'is'} linked to "
        "the stock beyond chance"
    )
    if not passed:
        return f"{text}. Series of this length can show only a strong link, so that does not prove there is none."
    detrended = found.loc[found["form"] == "detrended", "indicator"].nunique()
    return (
        f"{text}, and {detrended or 'none'} once trends are removed. If none were related to the stock, luck would "
        f"pass {FALSE_ALARM_RATE * count:.2g} on average."
    )
