"""The traffic lights in words, and arranged for their charts."""

import pandas as pd

from shrimp.delay_difference.traffic_lights.screening import FALSE_ALARM_RATE
from shrimp.language import english, joined, listed, say, say_count, say_for, translated
from shrimp_book.formats import fixed, literal, percent, year_ranges
from shrimp_book.studies.delay_difference.traffic_lights.catalogue import CHARACTERISTICS
from shrimp_book.studies.delay_difference.traffic_lights.sources import Sources
from shrimp_book.studies.delay_difference.traffic_lights.steps import TrafficSteps

TITLES = CHARACTERISTICS | {"overall": english("Overall")}
SOURCE_TABLES = (
    "port_samples",
    "catch_lengths",
    "sst",
    "groundfish_tows",
    "crab_tows",
    "predators",
    "indicators",
)
_MEANS = {
    "abundance": english("The abundance mean"),
    "production": english("The production mean"),
    "fishing": english("The fishing effects mean"),
    "ecosystem": english("The ecosystem mean"),
    "overall": english("The overall mean"),
}
_UNSCORED = {
    "abundance": english("No abundance indicator has a score for {year}."),
    "production": english("No production indicator has a score for {year}."),
    "fishing": english("No fishing effects indicator has a score for {year}."),
    "ecosystem": english("No ecosystem indicator has a score for {year}."),
    "overall": english("No overall indicator has a score for {year}."),
}


def period(approach: TrafficSteps) -> str:
    year = approach.assessment.year
    if approach.period is None:
        return say(
            "No reference period is set, so the limits come from all years and will move as years are added."
        )
    first, last = approach.period
    if last > year:
        return say(
            "The reference period is {first}–{last}, as far as {year}.", first=first, last=last, year=year
        )
    return say("The reference period is {first}–{last}.", first=first, last=last)


def withholding(approach: TrafficSteps) -> str:
    privacy, lights = approach.assessment.settings.confidentiality, approach.lights
    rule = exception = ""
    if lights["withheld"].any():
        rule = say(
            "A value from fewer than {count} licences is withheld (W), and enters no limit, mean or correlation.",
            count=privacy.min_licences,
        )
    has_joint = lights.query("indicator == 'joint_cpue'")["estimate"].notna().any()
    if privacy.joint_cpue_with_both_fleets and has_joint:
        exception = say(
            "As in the framework, the joint CPUE is shown whenever both trawl fleets fished, however few the licences, "
            "because it is a model's estimate that is no vessel's or fleet's own rate."
        )
    return joined([rule, exception])


def crab_coverage(approach: TrafficSteps) -> str:
    stock = approach.assessment.stock
    if not stock.has("crab_tows"):
        return ""
    sources = Sources(approach.assessment.data, approach.options, None)  # the model's series are not needed
    grounds = (
        (english("of its whole area in {years}"), False),
        (english("of the shrimp grounds in {years}"), True),
    )
    gaps = [
        say(ground, years=year_ranges(years))
        for ground, is_near in grounds
        if (years := sources.crab_survey(is_near)[1])
    ]
    if not gaps:
        return ""
    return say(
        "The crab survey had under {share} of its usual coverage {gaps}. What it measures there has no value for "
        "the following year.",
        share=percent(stock.settings.survey.min_coverage),
        gaps=say("{first}, and {second}", first=gaps[0], second=gaps[1]) if len(gaps) > 1 else gaps[0],
    )


def assumed_fractions(approach: TrafficSteps) -> str:
    fractions = approach.assessment.data.ssb_fractions
    if not (approach.assessment.gives_advice and fractions["is_assumed"].any()):
        return ""
    return say(
        "The SSB fraction is assumed in {years}. The model's SSB would only repeat its biomass there, so those "
        "years of it enter no indicator or correlation.",
        years=year_ranges(fractions.index[fractions["is_assumed"]]),
    )


def headline(approach: TrafficSteps, characteristic: str) -> str:
    means = approach.means[approach.means["characteristic"] == characteristic].set_index("year")
    year = approach.assessment.year
    if year not in means.index:
        return say(_UNSCORED[characteristic], year=year)
    now = means.loc[year]
    clause = say_count(
        "{mean} is **{colour}** in {year} ({score:.2f}, from {count} indicator)",
        "{mean} is **{colour}** in {year} ({score:.2f}, from {count} indicators)",
        now["indicators"],
        mean=_MEANS[characteristic],
        colour=_colour(now["colour"]),
        year=year,
        score=now["score"],
    )
    if 2 * now["indicators"] < means["indicators"].max():
        return say(
            "{now}, but with most of its indicators missing it cannot be compared with other years.",
            now=clause,
        )
    if year - 1 not in means.index:
        return joined([clause, "."], "")
    before = means.loc[year - 1]
    values = {"now": clause, "colour": _colour(before["colour"]), "year": year - 1, "score": before["score"]}
    if before["indicators"] == now["indicators"]:
        return say("{now}, and was {colour} in {year} ({score:.2f}).", **values)
    return say(
        "{now}, and was {colour} in {year} ({score:.2f}, from {count}).", count=before["indicators"], **values
    )


def _colour(name: str) -> str:
    return {
        "green": say_for("a mean is", "green"),
        "yellow": say_for("a mean is", "yellow"),
        "red": say_for("a mean is", "red"),
    }[name]


def paragraph(approach: TrafficSteps, characteristic: str) -> str:
    rows = labelled(approach, approach.lights[approach.lights["characteristic"] == characteristic])
    year = approach.assessment.year
    now, by_indicator = rows[rows["year"] == year], rows.groupby("indicator")["estimate"]
    missing = rows[~rows["indicator"].isin(now["indicator"])].drop_duplicates("indicator")
    untied = ~rows.duplicated(["indicator", "estimate"], keep=False)
    can_set_record = (rows["year"] == year) & untied & (by_indicator.transform("count") > 4)
    lowest, highest = (
        rows[can_set_record & (rows["estimate"] == by_indicator.transform(end))] for end in ("min", "max")
    )
    groups = {
        english("Green: {labels}."): now[now["colour"] == "green"],
        english("Yellow: {labels}."): now[now["colour"] == "yellow"],
        english("Red: {labels}."): now[now["colour"] == "red"],
        english("Withheld: {labels}."): now[now["withheld"]],
        english("Too few reference years for a colour: {labels}."): now[
            now["colour"].isna() & ~now["withheld"]
        ],
        english("No value for {year}: {labels}."): missing,
        english("At the lowest value of the years shown: {labels}."): lowest,
        english("At the highest value of the years shown: {labels}."): highest,
    }
    parts = [
        say(sentence, labels=listed(map(literal, group["row"])), year=year)
        for sentence, group in groups.items()
        if len(group)
    ]
    standing_in = rows.query("indicator == 'joint_cpue' and counted").dropna(subset="score")["year"]
    if len(standing_in):
        parts.append(
            say("The joint CPUE stands in for a fleet's own in {years}.", years=year_ranges(standing_in))
        )
    return joined([headline(approach, characteristic), *parts])


def indicator_cells(approach: TrafficSteps) -> dict[str, pd.DataFrame]:
    """For each characteristic: its indicators' cells, and last its mean's."""
    cells = pd.concat(
        [labelled(approach, approach.lights), approach.means.assign(row=say("MEAN"), withheld=False)]
    )
    return {
        translated(title): cells[cells["characteristic"] == name].reset_index()
        for name, title in TITLES.items()
        if name in set(cells["characteristic"])
    }


def labelled(approach: TrafficSteps, table: pd.DataFrame) -> pd.DataFrame:
    labels = {name: approach.label(name) for name in table["indicator"].unique()}
    return table.assign(row=table["indicator"].map(labels))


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
        result[form] = [statements.get(name, say("None beyond chance")) for name in result["indicator"]]
    return result


def _statement(against: str, lead: int, r: float) -> str:
    nouns = {
        "Biomass": say_for("with its article", "biomass"),
        "SSB": say_for("with its article", "SSB"),
        "Recruitment": say_for("with its article", "recruitment"),
        "Mortality": say_for("with its article", "mortality"),
    }
    link = {"series": nouns[against], "r": fixed(r, 2)}
    if lead == 0:
        return say("Same year as {series} (r = {r})", **link)
    if lead > 0:
        return say_count(
            "Leads {series} by {count} year (r = {r})",
            "Leads {series} by {count} years (r = {r})",
            lead,
            **link,
        )
    return say_count(
        "Follows {series} by {count} year (r = {r})",
        "Follows {series} by {count} years (r = {r})",
        -lead,
        **link,
    )


def chance(table: pd.DataFrame) -> str:
    found = table[table["beyond_chance"]]
    count, passed = table["indicator"].nunique(), found["indicator"].nunique()
    screened = say_count("{count} indicator screened", "{count} indicators screened", count)
    if not passed:
        return say(
            "Of {screened}, none is linked to the stock beyond chance. Series of this length can show only a "
            "strong link, so that does not prove there is none.",
            screened=screened,
        )
    links = say_count(
        "Of {screened}, {count} is linked to the stock beyond chance, and {detrended} once trends are removed.",
        "Of {screened}, {count} are linked to the stock beyond chance, and {detrended} once trends are removed.",
        passed,
        screened=screened,
        detrended=found.loc[found["form"] == "detrended", "indicator"].nunique()
        or say_for("no indicator", "none"),
    )
    luck = say(
        "If none were related to the stock, luck would pass {count:.2g} on average.",
        count=FALSE_ALARM_RATE * count,
    )
    return joined([links, luck])
