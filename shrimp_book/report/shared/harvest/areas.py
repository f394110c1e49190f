"""The rule applied to each management area alone."""

import numpy as np
import pandas as pd

from shrimp.language import joined, listed, own_words, say, say_for
from shrimp_book.charts.outlook import catch_amount, catch_number
from shrimp_book.formats import capitalised, estimate, literal, probability
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.harvest import warnings
from shrimp_book.report.shared.harvest.names import as_rate
from shrimp_book.report.tables import Heading, headed
from shrimp_book.studies.harvest import Managed

Areas = dict[str, Managed | None]
_MOST_NAMED = 4
_LESSER_WARNINGS = ("untested", "recent-risk", "cap-rate")  # the first page has no room for these


def _names(areas: list[str]) -> str:
    return listed(literal(own_words(name)) for name in areas)


def in_brief(areas: Areas) -> str:
    tacs = {name: (one, one.tac) for name, one in areas.items() if one and one.tac}
    sentences = []
    if len(tacs) > _MOST_NAMED:
        total = catch_amount(sum(tac.tac_t for _, tac in tacs.values()), "t")
        sentences.append(say("Applied to each area alone, the rule gives {total} in all.", total=total))
    elif tacs:
        parts = (
            say("{catch} for {fleet}", catch=catch_amount(tac.tac_t, "t"), fleet=literal(own_words(name)))
            for name, (_, tac) in tacs.items()
        )
        sentences.append(say("Applied to each area alone, the rule gives {catches}.", catches=listed(parts)))
    if faulty := [
        name
        for name, given in tacs.items()
        if any(one.code not in _LESSER_WARNINGS for one in warnings.of(*given))
    ]:
        sentences.append(
            say("**It is too risky, or breaks DFO's policy, in {areas}.**", areas=_names(faulty))
        )
    if uncapped := [name for name, (one, _) in tacs.items() if one.lacks_cap]:
        sentences.append(
            say("No cap is applied in {areas}, for want of a last catch there.", areas=_names(uncapped))
        )
    if unsuited := [name for name, one in areas.items() if one is None]:
        sentences.append(
            say(
                "It gives no TAC for {areas}, since its points are in tonnes of the whole stock.",
                areas=_names(unsuited),
            )
        )
    return joined(sentences)


def presented(areas: Areas) -> Analysis:
    rows, faults = [], []
    for name, one in areas.items():
        if one and (tac := one.tac):
            risk = one.trial.worst_risk("blended") if one.trial else np.nan
            unfished = one.trial.worst_risk("blended", "no catch") if one.trial else np.nan
            rows.append(
                (name, tac.base_t, tac.status.zone, tac.rate, tac.uncapped_t, tac.tac_t, risk, unfished)
            )
            if texts := [literal(fault.text) for fault in warnings.of(one, tac) if fault.code != "untested"]:
                faults.append(
                    f"- {say('{area}: {faults}', area=capitalised(_names([name])), faults=joined(texts))}"
                )
    columns: dict[str, Heading] = {
        "area": (say("Area"), own_words),
        "biomass_t": (say("Biomass (t)"), estimate),
        "zone": say_for("of the precautionary approach", "Zone"),
        "rate": (say("The rule's rate"), as_rate),
        "uncapped_t": (say("Before any cap (t)"), catch_number),
        "tac_t": (say("TAC (t)"), catch_number),
        "worst_p_below_lrp": (say("Chance below the LRP, worst year"), probability),
        "unfished_worst_p_below_lrp": (say("The same, with no catch"), probability),
    }
    table = pd.DataFrame(rows, columns=list(columns))
    shown = {name: heading for name, heading in columns.items() if table[name].notna().any()}
    return Analysis(
        finding=joined([in_brief(areas), "\n".join(faults)], "\n\n"), table=headed(table, **shown)
    )
