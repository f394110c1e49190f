"""``assessment.results``: the fits, their checks and their estimates."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Literal, cast

import numpy as np
import pandas as pd

from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.delay_difference.model.priors import against_estimates
from shrimp.delay_difference.model.sampling import SampledFit
from shrimp.errors import Unavailable
from shrimp.language import english, joined, say, say_for, translated
from shrimp.production.state_space import StateSpaceFit
from shrimp_book.charts import maps
from shrimp_book.charts.priors import prior_and_estimate
from shrimp_book.charts.series import by_stratum, scaled, time_series
from shrimp_book.charts.theme import Chart
from shrimp_book.formats import decimals, in_sentence, literal, number, percent, probability
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference import biology, layout, prior_sensitivity, production, sentences
from shrimp_book.report.shared.grading import grade_table
from shrimp_book.report.shared.sentences import exploitation, latest, lines_shown, no_advice, verdict
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.tables import Heading, headed
from shrimp_book.studies.delay_difference.validation.steps import validations

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_KNOT_MAPS = {
    "biomass": ("biomass_kg_km2", english("Biomass (kg/km²)")),
    "recruits": ("recruits_kg_km2", english("Recruits (kg/km²)")),
}


class Results:
    """The estimates. Charts show every model that passed its checks, and sentences the one behind the advice.

    >>> assessment.results.biomass().finding
    """

    def __init__(self, assessment: DelayDifferenceStudy) -> None:
        self._assessment, self._data = assessment, assessment.data

    def assumptions(self) -> str:
        """A paragraph on what is fixed, and on the prior for what is not."""
        return sentences.assumptions(self._assessment)

    def unobserved_years(self) -> str:
        """A sentence on the years in which the model sees no survey."""
        return sentences.unobserved_years(self._assessment)

    def checks(self) -> Analysis:
        """Each fit's checks, with a paragraph on its warnings and failures."""
        fits = self._assessment.fits()
        paragraphs = [
            joined(
                [
                    f"**{verdict(fit)}**",
                    *(literal(check.message) for check in fit.checks if check.status != "pass"),
                ]
            )
            for fit in fits.values()
        ]
        return Analysis(finding="\n\n".join(paragraphs), table=layout.checks(fits))

    def parameters(self) -> dict[str, Analysis]:
        """The parameters of each model that passed its checks, by the model's name."""
        return {name: _parameters(fit) for name, fit in self._assessment.fits().items() if fit.converged}

    def priors(self) -> Analysis:
        """Why any model has weak priors, with each prior beside its estimate for the first that does."""
        assessment = self._assessment
        fits = [fit for fit in assessment.fits().values() if fit.penalised and fit.converged]
        if not fits:
            raise Unavailable(say("no model has weak priors"))
        first = min(fits, key=lambda fit: fit.model != assessment.advice_model)
        if isinstance(first, StateSpaceFit):
            table = production.against_estimates(first)
        else:
            table = against_estimates(assessment.model_inputs(first.model), assessment.settings.model, first)
        return Analysis(
            finding=joined(map(prior_sensitivity.reason, fits)),
            table=table,
            chart=prior_and_estimate(table),
            legend=say("They are {model}'s.", model=in_sentence(first.label)),
        )

    def other_priors(self) -> Analysis:
        """The status from the model behind the advice, under other weak priors."""
        table = prior_sensitivity.other_priors(self._assessment)
        columns: dict[str, Heading] = {
            "priors": say("Priors"),
            "biomass_t": (say("Last biomass (t)"), number),
            "times_lrp": (say("Times the LRP"), decimals(2)),
            "p_above_lrp": (say("Chance above the LRP"), probability),
        }
        return Analysis(finding=prior_sensitivity.effect(table), table=headed(table, **columns))

    def cross_check(self) -> Analysis:
        """The state-space production model beside the one behind the advice. Raises Unavailable if it fails."""
        assessment, fit = self._assessment, cast(StateSpaceFit, self._assessment.fit(production.STATE_SPACE))
        if not fit.converged:
            raise Unavailable(
                say("its fit failed the check of {name}", name=translated(fit.failures[0].name))
            )
        found = production.estimates(fit)
        ratio = np.median(fit.estimate("biomass_t") / assessment.fit().estimate("biomass_t"))
        scale = say(
            "Its biomass is typically {ratio} times {model}'s.",
            ratio=number(ratio, 2),
            model=assessment.fit().label,
        )
        warnings = [literal(check.message) for check in fit.checks if check.status == "warn"]
        return replace(found, finding=joined([found.finding, scale, *warnings]))

    def source(self) -> str:
        """A sentence on which model the text quotes, or on why there is no advice."""
        fit = self._assessment.fit()
        if not fit.converged:
            return no_advice(fit)
        return say("Numbers in the text are {model}'s.", model=in_sentence(fit.label))

    def biomass(self) -> Analysis:
        """Total biomass beside the survey's."""
        return self._beside_survey("biomass_t", NOUNS["biomass_t"], say("Biomass (t)"), height=190)

    def by_stratum(self) -> Analysis:
        """Each stratum's biomass from SEAM, from TLM fitted to it alone, and from the survey."""
        lines = layout.biomass_by_stratum(self._assessment)
        return Analysis(
            table=layout.stacked(lines),
            chart=by_stratum(lines, say("Biomass (t)"), self._data.stratum_series()),
        )

    def recruits(self) -> Analysis:
        """Recruit biomass beside the survey's, from the first year in which it was surveyed."""
        return self._beside_survey(
            "recruits_t",
            say_for("with its article", "recruit biomass"),
            say("Recruit biomass (t)"),
            height=220,
        )

    def _beside_survey(self, quantity: str, noun: str, y_title: str, height: int) -> Analysis:
        lines, survey = layout.across_models(self._assessment, quantity), self._data.index_series(quantity)
        chart = time_series(lines, y_title, survey=survey, ribbons=1, height=height)
        if not self._assessment.gives_advice:
            return Analysis(chart=chart, legend=lines_shown(lines))
        table = self._assessment.informed_series(quantity)
        return Analysis(finding=latest(noun, table), table=table, chart=chart, legend=lines_shown(lines))

    def mortality(self) -> Analysis:
        """Instantaneous natural mortality in the year up to each survey."""
        lines = layout.across_models(self._assessment, "natural_mortality")
        return Analysis(
            finding=sentences.mortality(self._assessment.fit()),
            table=self._assessment.informed_series("natural_mortality"),
            chart=time_series(lines, say("Natural mortality (per year)"), ribbons=1, height=150),
            legend=lines_shown(lines),
        )

    def biology(self) -> Analysis:
        """Whether growth and natural mortality are plausible. Raises Unavailable without a delay-difference fit."""
        if not (checks := biology.checks(self._assessment)):
            raise Unavailable(say("no delay-difference model gives advice"))
        finding = say("The model's biology passed these checks.")
        if any(check.status != "pass" for check in checks):
            finding = say(
                "**The model's biology is not plausible, which qualifies the projections.** Check the growth rates "
                "and the catchability of recruits: a model that is given too few recruits makes up for them with too "
                "little mortality."
            )
        return Analysis(finding=finding, table=grade_table({say("Grade"): checks}))

    def exploitation(self) -> Analysis:
        """Each year's catch over the same year's biomass."""
        rates, advice = self._assessment.series("exploitation"), self._assessment.settings.advice
        limit = advice.removal_reference if advice.removal_basis == "biomass" else None
        lines = {
            name: scaled(rows, 100)
            for name, rows in layout.across_models(self._assessment, "exploitation").items()
        }
        return Analysis(
            finding=exploitation(rates),
            table=rates,
            chart=time_series(
                lines,
                say("Exploitation (%)"),
                levels={say("Removal reference"): limit and 100 * limit},
                ribbons=1,
                height=150,
            ),
            legend=lines_shown(lines),
        )

    def yearly(self) -> pd.DataFrame:
        """The estimates side by side, a row for each year."""
        return headed(
            layout.yearly_estimates(self._assessment).dropna(axis=1, how="all"),
            year=say("Year"),
            biomass_t=say("Biomass (t)"),
            lower_t=say("Lower (t)"),
            upper_t=say("Upper (t)"),
            ssb_t=say("SSB (t)"),
            recruits_t=say("Recruits (t)"),
            natural_mortality=(say("Natural mortality"), decimals(2)),
            exploitation=(say("Exploitation"), lambda rate: percent(rate, 1)),
        )

    def by_knot(self) -> pd.DataFrame:
        """SEAM's densities and exploitation, by year and knot."""
        return self._assessment.knot_estimates()

    def density_maps(self, group: Literal["biomass", "recruits"] = "biomass") -> Chart:
        """A map of SEAM's density at each knot, for each year."""
        column, title = _KNOT_MAPS[group]
        return self._knot_maps(self._informed(self.by_knot(), group), column, translated(title))

    def exploitation_maps(self) -> Chart:
        """A map of each survey year's catch over SEAM's biomass."""
        return self._knot_maps(
            self.by_knot(), "exploitation_pct", say("Catch as a share of biomass (%)"), scale="sqrt"
        )

    def field_maps(self, group: Literal["biomass", "recruits"] = "biomass") -> Chart | None:
        """A map of SEAM's process errors for each year, or None if its Laplace fit failed."""
        if (seam := validations(self._assessment).get("seam")) is None:
            return None
        errors = seam.process_errors[seam.process_errors["group"] == group.title()]
        return self._knot_maps(
            self._informed(errors, group), "error", say("Log process error"), scale="diverging"
        )

    def _knot_maps(self, rows: pd.DataFrame, column: str, title: str, **options: str) -> Chart:
        outlines, crs = self._data.knot_outlines, self._assessment.stock.crs
        return maps.knot_maps(outlines, rows, column, title, crs=crs, **options)

    def _informed(self, rows: pd.DataFrame, group: str) -> pd.DataFrame:
        return rows[rows["year"].isin(self._assessment.informed_series(f"{group}_t", "seam")["year"])]


def _parameters(fit: ModelFit | StateSpaceFit) -> Analysis:
    if isinstance(fit, StateSpaceFit):
        return replace(production.estimates(fit), legend=say("Limits are 95% intervals."))
    if isinstance(fit, SampledFit):
        legend = say("They are posterior medians and SDs from NUTS.")
    elif fit.penalised:
        legend = say("The negative log likelihood, with the weak priors, is {nll:,.2f}.", nll=fit.nll)
    else:
        legend = say("The negative log likelihood is {nll:,.2f}.", nll=fit.nll)
    table = headed(
        layout.parameters(fit),
        name=say("Parameter"),
        meaning=say("Meaning"),
        estimate=(say("Estimate"), decimals(2)),
        se=(say("SE"), decimals(2)),
        natural=(say("Natural scale"), number),
    )
    if fit.model != "seam":
        return Analysis(table=table, legend=legend)
    legend = joined([legend, say("Initial levels are in kg/km².")])
    return Analysis(finding=sentences.spatial_fields(fit), table=table, legend=legend)
