"""The graded tests of the index."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.advice import rules
from shrimp.errors import Unavailable
from shrimp.inference.result import Check
from shrimp.language import english, joined, say
from shrimp.survey.geometry import KM
from shrimp_book.formats import fixed, percent
from shrimp_book.report.shared import grading
from shrimp_book.report.survey_index import sentences
from shrimp_book.studies.survey_index import refits

if TYPE_CHECKING:
    from shrimp_book.assessment.survey_index import SurveyIndex

_NEIGHBOURS = 5


def checks(assessment: SurveyIndex) -> list[Check]:
    if assessment.data.is_design_based:
        return [_largest_tow(assessment), _missed_strata(assessment.data.coverage)]
    settings, residuals = assessment.settings, placed_residuals(assessment)
    found = [distribution(residuals), clustering(residuals)]
    if settings.validation.run:
        found.append(retrospective(assessment, refits.peels(assessment, settings.validation.peels)))
        if settings.model.depth != "none":
            found.append(depth_term(assessment, refits.without_depth(assessment)))
        found.append(mesh(assessment, refits.on_other_meshes(assessment, refits.MESH_FACTORS)))
    return found


def placed_residuals(assessment: SurveyIndex) -> pd.DataFrame:
    fit, tows = assessment.spatial_fit(), assessment.data.tows
    return fit.residuals.join(tows.loc[tows["year"].isin(fit.years), KM].reset_index(drop=True))


def distribution(residuals: pd.DataFrame) -> Check:
    scores = residuals["residual"]
    finding = say(
        "The tows' residuals have a mean of {mean}, an SD of {sd} and a skewness of {skewness}, where 0, 1 and 0 are "
        "expected.",
        mean=fixed(scores.mean(), 2),
        sd=fixed(scores.std(), 2),
        skewness=fixed(scores.skew(), 2),
    )
    concern = say("The model's distribution does not suit the tows, which can bias the index.")
    return grading.graded(english("Residuals"), sentences.misfit(residuals), (1, 3), finding, concern)


def clustering(residuals: pd.DataFrame) -> Check:
    """Moran's I over each tow's nearest neighbours in the same survey, graded on what chance cannot explain."""
    from scipy.spatial import KDTree

    products, squares = [], []
    for _, rows in residuals.groupby("year"):
        if len(rows) > _NEIGHBOURS:
            scores = (rows["residual"] - rows["residual"].mean()).to_numpy()
            nearest = KDTree(rows[KM]).query(rows[KM], _NEIGHBOURS + 1)[1]
            # Among tows at one place, a tow need not be listed first among its own neighbours.
            others = nearest != np.arange(len(rows))[:, None]
            products += list(scores * (scores[nearest] * others).sum(axis=1) / others.sum(axis=1))
            squares += list(scores**2)
    moran = sum(products) / sum(squares) if squares else np.nan
    chance = 2 * np.sqrt(2 / (_NEIGHBOURS * max(len(squares), 1)))
    return grading.graded(
        english("Residuals in space"),
        moran - chance,
        (0.02, 0.15),
        say(
            "The residuals of neighbouring tows have a correlation of {found}, where chance gives up to {chance}.",
            found=fixed(moran, 2),
            chance=fixed(chance, 2),
        ),
        say("The model misses some patches of shrimp, so its intervals may be too narrow."),
    )


def peel_errors(assessment: SurveyIndex, peels: dict[int, pd.Series]) -> pd.Series:
    full = assessment.judged()[0].estimate
    return pd.Series({year: peel[year] / full[year] - 1 for year, peel in peels.items()}, dtype=float)


def retrospective(assessment: SurveyIndex, peels: dict[int, pd.Series]) -> Check:
    return grading.retrospective(peel_errors(assessment, peels), say("the index"))


def depth_term(assessment: SurveyIndex, others: dict[str, pd.Series]) -> Check:
    return _sensitivity(assessment, english("Depth effect"), say("Leaving depth out of the model"), others)


def mesh(assessment: SurveyIndex, others: dict[str, pd.Series]) -> Check:
    check = _sensitivity(
        assessment, english("Mesh"), say("Mapping the stock more coarsely or more finely"), others
    )
    full = assessment.judged()[0].estimate
    moves = (pd.DataFrame(others).div(full, axis=0) - 1).abs().max(axis=1).dropna()
    moves = moves.drop(list(assessment.data.missed_years), errors="ignore")
    if moves.empty:
        return check
    # A past year can move while the last does not, and past years set the limit.
    status = "warn" if check.status == "pass" and moves.max() >= 0.2 else check.status
    most = say(
        "The year that moves most is {year}, by {size}.", year=moves.idxmax(), size=percent(moves.max())
    )
    return Check(check.name, status, joined([check.message, most]))


def outcomes(assessment: SurveyIndex, others: dict[str, pd.Series]) -> pd.DataFrame:
    """The last year of each series, against the LRP's rule applied to that series."""
    history, rows = assessment.judged()[0], []
    for name, index in others.items():
        try:
            lrp = float(rules.level(assessment.adopted()[0], replace(history, estimate=index)))
        except (Unavailable, ValueError):
            lrp = np.nan
        rows.append((name, index.iloc[-1], index.iloc[-1] / lrp, bool(index.notna().all())))
    return pd.DataFrame(rows, columns=["fit", "biomass_t", "times_lrp", "converged"])


def _sensitivity(assessment: SurveyIndex, name: str, subject: str, others: dict[str, pd.Series]) -> Check:
    status = assessment.status()
    return grading.sensitivity(
        name, subject, status.value, status.value / status.lrp, outcomes(assessment, others)
    )


def _largest_tow(assessment: SurveyIndex) -> Check:
    data, status = assessment.data, assessment.status()
    density = data.tows["index_kg_km2"]
    largest = density[data.tows["year"] == status.year].idxmax()
    without = data.swept_area(density.drop(largest)).set_index("year")["estimate"].get(status.year, np.nan)
    fall = 1 - without / status.value
    if fall >= 0:
        finding = english("Without its largest tow, the index of {year} would be {size} lower.")
    else:
        finding = english("Without its largest tow, the index of {year} would be {size} higher.")
    return grading.graded(
        english("Largest tow"),
        fall,
        (0.25, 0.5),
        say(finding, year=status.year, size=percent(abs(fall))),
        say("So much rests on one tow that the run of recent years is a better guide."),
    )


def _missed_strata(coverage: pd.DataFrame) -> Check:
    year, share = coverage["year"].iloc[-1], coverage["in_missed_strata"].fillna(0).iloc[-1]
    return grading.graded(
        english("Strata without tows"),
        share,
        (0.05, 0.2),
        say(
            "The strata that had no tow in {year} usually hold {share} of the stock.",
            year=year,
            share=percent(share),
        ),
        say("The index assumes that they held that share again."),
    )
