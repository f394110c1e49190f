"""The delay-difference study: status and projections from its fits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, cast

import numpy as np
import pandas as pd

from shrimp.advice import decisions, outlook, rules, status
from shrimp.advice.decisions import Projection
from shrimp.advice.future import Future
from shrimp.advice.hindcasts import hindcast_rows
from shrimp.advice.outlook import Dynamics, Yardstick
from shrimp.advice.settings import Rule
from shrimp.delay_difference import projection
from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.delay_difference.model.parameters import MEANINGS
from shrimp.delay_difference.reference_points import msy
from shrimp.delay_difference.reference_points.productivity import Productivity
from shrimp.delay_difference.settings import Scenario
from shrimp.delay_difference.ssb_forecast import FractionForecast, forecast_fraction, ssb_columns
from shrimp.delay_difference.ssb_fraction import fraction_draws
from shrimp.delay_difference.validation.hindcast import last_estimates
from shrimp.errors import InputError, Problem, Unavailable, choose_from, refuse
from shrimp.inference.result import AnyFit, require_converged
from shrimp.language import say
from shrimp.production.state_space import StateSpaceFit
from shrimp_book.cache import recall
from shrimp_book.stock.delay_difference.folder import MODEL_NEEDS, RULES
from shrimp_book.stock.inputs import load_snapshot
from shrimp_book.stock.record import Stock
from shrimp_book.studies.delay_difference.fits import ModelFits
from shrimp_book.studies.delay_difference.production import STATE_SPACE
from shrimp_book.studies.delay_difference.public_catch import PublicCatch, public_catch
from shrimp_book.studies.delay_difference.reference_points.simulated import Simulated
from shrimp_book.studies.delay_difference.traffic_lights.catalogue import INDICATORS
from shrimp_book.studies.delay_difference.traffic_lights.sources import Sources
from shrimp_book.studies.harvest import Managed
from shrimp_book.studies.study import LAST_CATCH
from shrimp_book.studies.yearly_series import Yearly


class DelayDifferenceStudy(ModelFits):
    def __init__(self, stock: Stock) -> None:
        super().__init__(stock)
        refuse([*self._setting_problems(), *self._indicator_problems()])
        if not self.uses_production:
            self._require_both_groups(self.model_inputs(self.advice_model))

    def as_of(self, year: int) -> "DelayDifferenceStudy":
        """From the same folder, without the later rows."""
        return DelayDifferenceStudy(load_snapshot(self.stock.snapshot, year, RULES, self.stock.changes))

    def model_table(self) -> pd.DataFrame:
        """As SDD sees them: the survey's ``biomass_t`` and ``recruits_t``, ``catch_t``, ``g`` and ``g_recruits``.

        A catch from too few licences is blank.

        >>> assessment.model_table().tail()
        """
        table = self.data.index.set_index("year")[["biomass_t", "recruits_t"]].reindex(self.data.years)
        table = table.assign(catch_t=self.public_catch.total).join(self.data.growth)
        return table.rename_axis("year").reset_index()

    def _survey(self) -> pd.DataFrame:
        survey = self.survey_index
        survey[["estimate", "lower", "upper"]] *= 1 / self.settings.model.catchability
        return self._as_judged(survey)

    @property
    def survey_index(self) -> pd.DataFrame:
        survey = self.data.index_series("biomass_t")
        return survey[survey["year"] >= self.data.years[0]]

    @property
    def shown_catch(self) -> pd.DataFrame:
        return self.data.catch_history

    def advice_by(self, model: str, quantity: str) -> dict[str, Any]:
        return {"model": model, "basis": quantity.removesuffix("_t")}

    @property
    def indicators(self) -> Yearly:
        """With those of the traffic lights, which withhold what they must."""

        def light(name: str) -> pd.Series:
            values = INDICATORS[name].compute(Sources(self.data, self.settings.traffic_lights, None))
            return values.set_index("year")["estimate"] if isinstance(values, pd.DataFrame) else values

        measured = (name for name, one in INDICATORS.items() if "model" not in one.sets)
        return {name: partial(light, name) for name in measured} | dict(super().indicators)

    def _as_judged(self, biomass: pd.DataFrame) -> pd.DataFrame:
        return status.spawning_biomass(biomass, self.data.ssb_fractions) if self.is_on_ssb else biomass

    def adopted(self) -> tuple[Rule, Rule | None]:
        return self.settings.advice.lrp, self.settings.advice.usr

    @property
    def quantities(self) -> list[str]:
        groups = ["biomass_t", "recruits_t"]
        rates = ["natural_mortality", "exploitation", "female_exploitation"]
        by_stratum = [f"{name}[{stratum}]" for stratum in self.stock.areas_km2 for name in groups]
        return [*groups, "ssb_t", *rates, *by_stratum]

    def _all_series(self, fit: AnyFit) -> pd.DataFrame:
        own, withheld = fit.series(), self.public_catch.total.index[self.public_catch.total.isna()]
        own = own[~(own["quantity"].isin(["f", "f_over_fmsy"]) & own["year"].isin(withheld))]
        if fit.model == "production":
            return own
        biomass = fit.series("biomass_t")
        catch_t = self.data.catch_history.set_index("year")["catch_t"]
        ssb = status.spawning_biomass(biomass, self.data.ssb_fractions)
        female_catch_t = (catch_t * self.data.maturation["female_share"]).dropna()
        is_before_survey = self.data.share_before_survey == 1
        rates = [
            status.exploitation(biomass, catch_t, "exploitation", is_before_survey),
            status.exploitation(ssb, female_catch_t, "female_exploitation", is_before_survey),
        ]
        return pd.concat([own, ssb, *rates], ignore_index=True)

    def informed_series(self, quantity: str, model: str | None = None) -> pd.DataFrame:
        """A series without its uninformed start: recruits before their first survey, the first year's mortality."""
        series = self.series(quantity, model)
        if quantity == "recruits_t" and len(series):
            first = self.model_inputs(model or self.advice_model).surveyed_years(group=1)[0]
            return series[series["year"] >= first]
        return series.iloc[1:] if quantity == "natural_mortality" else series

    @cached_property
    def public_catch(self) -> PublicCatch:
        return public_catch(self.data)

    @property
    def public_catch_years(self) -> list[int]:
        given = self.settings.advice.catch_to_year_end_t
        return [year for year in given if pd.notna(self.public_catch.total.get(year))]

    def knot_estimates(self) -> pd.DataFrame:
        """SEAM's densities and survey-year exploitation, by year and knot."""
        inputs, hidden = self.model_inputs("seam"), self.public_catch.by_knot.isna().to_numpy()
        biomass, recruits = np.split(np.exp(self.fit("seam").states[:, :-1]), 2, axis=1)
        columns = {
            "biomass_kg_km2": biomass,
            "recruits_kg_km2": recruits,
            "exploitation_pct": 100 * inputs.catch / biomass * np.where(hidden, np.nan, 1),
            "withheld": hidden,
        }
        index = pd.MultiIndex.from_product([inputs.years, inputs.sites], names=["year", "knot"])
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).reset_index()

    @property
    def is_on_ssb(self) -> bool:
        return self.settings.advice.basis != "biomass" and len(self.data.ssb_fractions) > 0

    @property
    def status_quantity(self) -> str:
        return "ssb_t" if self.is_on_ssb else "biomass_t"

    @property
    def has_limit_of_unknown_basis(self) -> bool:
        adopted = [part for rule in self.adopted() if rule for part in (rule, *rule.of)]
        return self.settings.advice.basis is None and any(rule.rule == "fixed" for rule in adopted)

    def status(self, fit: ModelFit | None = None) -> status.Status:
        fit = fit or self.fit()
        draws = self.draws(fit)["biomass_t"] * self._fraction_draws
        series = self._as_judged(fit.series("biomass_t"))
        history = replace(self._history, estimate=series.set_index("year")["estimate"])
        return self._labelled(status.stock_status(series, history, draws, *self.adopted()))

    @cached_property
    def _fraction_draws(self) -> np.ndarray:
        """Draws by years: what turns biomass into the quantity that status is judged on."""
        if not self.is_on_ssb:
            return np.ones((1, len(self.data.years)))
        return fraction_draws(self.data.ssb_fractions, self.settings.advice.draws, self.settings.seed)

    def draws(self, fit: AnyFit | None = None) -> dict[str, np.ndarray]:
        """The same joint draws stand behind every probability, so that no two of them disagree."""
        fit = fit or self.fit()
        require_converged(fit)
        if fit is self.fit():
            return self._own_draws
        return fit.draws(self.settings.advice.draws, self.settings.seed)

    @cached_property
    def _own_draws(self) -> dict[str, np.ndarray]:
        return self.fit().draws(self.settings.advice.draws, self.settings.seed)

    def judged(self, biomass_t: np.ndarray | None = None) -> tuple[rules.History, np.ndarray]:
        """With ``biomass_t``, that in place of the draws, and with the SSB fractions at their estimates."""
        if biomass_t is None:
            return self._history, self.draws()["biomass_t"] * self._fraction_draws
        return self._history, biomass_t * self.past["fraction"].to_numpy()

    @cached_property
    def _history(self) -> rules.History:
        return replace(projection.history_of(self.past), modelled=self._modelled_level)

    def _modelled_level(self, rule: Rule, by_draw: bool) -> np.ndarray | float:
        if not self.uses_production:
            return self.simulated.sound_level(rule)
        name, share = "bmsy_t" if rule.rule == "bmsy" else "k_t", self.past["fraction"].mean()
        return share * (self.draws()[name] if by_draw else np.exp(self.fit().theta[f"log_{name}"]))

    def times_lrp(self, biomass_t: np.ndarray) -> np.ndarray:
        """The last year as a multiple of the LRP, for any biomass series along the last axis."""
        history, values = self.judged(biomass_t)
        return values[..., -1] / status.adopted_level("lrp", self.settings.advice.lrp, history, values)[1]

    @cached_property
    def past(self) -> pd.DataFrame:
        return projection.past(self.fit(), self.data.ssb_fraction if self.is_on_ssb else 1.0)

    @cached_property
    def simulated(self) -> Simulated:
        fractions, options = self.data.ssb_fractions, self.settings.simulations
        assumed_years = fractions.index[fractions["is_assumed"]].tolist() if self.is_on_ssb else []
        process_sd = np.nan if self.uses_production else self.fit().total_process_sd
        return Simulated(self.past, assumed_years, process_sd, options, self.settings.seed)

    def usable_scenarios(self) -> dict[str, Productivity]:
        return self.simulated.usable_scenarios()

    @property
    def yields(self) -> msy.Yields:
        return self.simulated.yields

    def _dynamics(
        self, fit: ModelFit, recent_years: int | None = None, scenario: Scenario | None = None
    ) -> Dynamics:
        """With a peel's ``fit``, as of its year."""
        advice, seed = self.settings.advice, self.settings.seed
        year, draws = int(fit.years[-1]), self.draws(fit)
        if isinstance(fit, StateSpaceFit):
            step = projection.production_step(fit, self.data.catch_t, draws, seed, recent_years)
        else:
            data, period = fit.source or self.laplace_fit(fit.model).data, scenario or recent_years
            step = projection.yearly_step(fit, data, draws, advice, seed, period)
        known_t = advice.catch_to_year_end_t.get(year, self.data.catch_by_year_end_t(year))
        return projection.dynamics(fit, draws, step, known_t, self.data.share_before_survey)

    def _future(self) -> Future:
        share = self.fraction_forecast(self.year).draws if self.is_on_ssb else 1.0
        yardstick = Yardstick.of(*self.judged(), *self.adopted())
        yardstick = replace(yardstick, biomass_t=float(self.past["biomass_t"].iloc[-1]), share=share)
        dynamics_of, past = partial(self._dynamics, self.fit()), self.series(self.status_quantity)
        return Future(dynamics_of, yardstick, past, self.status(), self.settings.advice, self.settings.seed)

    def scenario_dynamics(self, scenario: Scenario) -> Dynamics:
        return self._dynamics(self.fit(), scenario=scenario)

    def _managed(self) -> Managed:
        biomass_t, fraction, to_biomass = self.past["biomass_t"], self.data.ssb_fraction, 1.0
        if self.settings.advice.removal_basis == "ssb":  # it is then of the catch of females
            to_biomass = fraction.get(self.year, np.nan) / self.data.maturation["female_share"].mean()
        return replace(
            super()._managed(),
            bases_t=biomass_t.to_frame("biomass").assign(ssb=biomass_t * fraction),
            record=self._with_tacs_to_come(self.data.catch_history),
            present_t=self.named_catches_t(self.data.catch_history).get(LAST_CATCH),
            removal_scale=to_biomass,
        )

    def projection(self, fit: ModelFit | None = None) -> Projection:
        """Paired draws of biomass at the last survey and the next, before any of next year's catch.

        >>> assessment.projection().next_draws_t.mean()
        """
        fit, growth = fit or self.fit(), (1.0, 1.0)
        if isinstance(fit, ModelFit):
            rule = self.settings.advice.growth
            growth = projection.growth_after(fit.years[-1], self.data.measured_growth, rule)
        return projection.one_year(fit, self._dynamics(fit), growth)

    def hindcasts(self, horizon: int) -> pd.DataFrame:
        """From each peel that passed its checks, with the catches that were then taken."""
        if not self.settings.validation.run:
            raise Unavailable(say("validation is turned off"))
        return self._hindcasts(horizon)

    def next_surveys(self, count: int) -> pd.Series:
        return self.settings.model.catchability * self._hindcasts(1, count).set_index("year")["forecast"]

    def _hindcasts(self, horizon: int, count: int | None = None) -> pd.DataFrame:
        has_peels = self.uses_production or self.laplace_fit(self.advice_model).converged
        peels: dict[int, Any] = self.retrospective(years=count).passed if has_peels else {}
        catch_t, parts = self.data.catch_t.astype(float), []
        for year, fit in peels.items():
            taken_t = catch_t.loc[year:].iloc[:-1].head(horizon).tolist()
            found_t = outlook.surveys(self._dynamics(fit), taken_t)
            parts.append(hindcast_rows(year, fit.estimate("biomass_t")[-1], year + 1, found_t))
        if not parts:
            raise Unavailable(say("no earlier year could be fitted"))
        return pd.concat(parts, ignore_index=True)

    def fraction_forecast(self, year: int) -> FractionForecast:
        """Of the SSB fraction in the year after ``year``, from what was known then."""
        measured = self.data.measured_ssb_fractions["fraction"]
        known = measured.loc[:year] if len(measured.loc[:year]) else measured
        males = self.data.maturation["males_per_female"].loc[:year].dropna()
        return forecast_fraction(known, males, year, self.settings.advice.draws, self.settings.seed)

    def catch_options_t(self, chosen_t: Sequence[float] | None = None) -> np.ndarray:
        """The catches ``chosen_t`` in order, or else the stock's usual options.

        >>> assessment.future.outcomes("recent", assessment.catch_options_t())
        """
        if chosen_t is not None:
            return decisions.checked_catches(chosen_t)
        named_t = self.named_catches_t(self.data.catch_history)
        biomass_t = self.fit().estimate("biomass_t")[-1]
        usual = decisions.catch_options(biomass_t, max(named_t.values(), default=0))
        return decisions.with_named(self.settings.advice.catches_t or usual, named_t)

    def decision_table(self, catches_t: Sequence[float] | None = None) -> pd.DataFrame:
        """Biomass at the survey after each catch, at average productivity. Raises FitError if the fit failed.

        With logbooks it is the ``framework_table``. The advice rests on ``outlook.decisions`` in either case.
        """
        if self.data.has_dated_catch:
            return self.framework_table(self.projection(), catches_t)
        return self.future.outcomes("average", self.catch_options_t(catches_t))

    def framework_table(
        self, projected: Projection, catches_t: Sequence[float] | None = None
    ) -> pd.DataFrame:
        """The framework's decision table, which subtracts each whole catch from next year's survey biomass.

        >>> assessment.framework_table(assessment.projection(), catches_t=[0, 500])
        """
        options_t = self.catch_options_t(catches_t)
        # Each draw is set against its own LRP, which next year's estimate is not allowed to move.
        chances = self.future.yardstick.chances(projected.left_t(options_t))
        return decisions.decision_table(projected, options_t).assign(p_below_lrp=chances["p_below_lrp"])

    def ssb_decision_table(self, catches_t: Sequence[float] | None = None) -> pd.DataFrame:
        """The decision table for SSB. Raises InputError if this year's SSB is unknown.

        >>> assessment.ssb_decision_table(catches_t=[0, 500])
        """
        if not self.is_on_ssb:
            cause = f"it gives no SSB fraction for {self.year}"
            remedy = "add ssb_fraction.csv or survey_samples.csv"
            raise InputError(Problem(self.stock.folder.name, cause, remedy))
        table = self.decision_table(catches_t)
        if not self.data.has_dated_catch:
            return ssb_columns(table, self.future.yardstick, self.data.maturation["female_share"].mean())
        spawners = self.ssb_outcomes(self.projection(), self.year, table["catch_t"].to_numpy())
        return spawners.assign(p_below_lrp=table["p_below_lrp"])

    def ssb_outcomes(self, projected: Projection, year: int, catches_t: np.ndarray) -> pd.DataFrame:
        female_share = self.data.maturation["female_share"].loc[:year].mean()
        current_t = self.data.ssb_fraction[year] * projected.current_t
        draws_t = self._fraction_draws[:, year - self.data.years[0]] * projected.current_draws_t
        later = self.fraction_forecast(year).draws
        return decisions.ssb_decision_table(projected, catches_t, current_t, draws_t, later, female_share)

    def past_decisions(self, model: str, years: int, quantity: str) -> pd.DataFrame:
        """The row of each peel's framework table for the TAC then set (or the catch), beside the next year's fit."""
        arguments = (model, years, quantity)
        key = (self.stock.fingerprint, *arguments)
        return recall(DelayDifferenceStudy._past_decisions, (self, *arguments), key)

    def _past_decisions(self, model: str, years: int, quantity: str) -> pd.DataFrame:
        history, peeled = self.data.catch_history.set_index("year"), self.retrospective(model, years)
        chosen_t = history["tac_t"].fillna(history["catch_t"]).astype(float).dropna()
        rows = []
        for year, peel in sorted(peeled.passed.items()):
            if year + 1 in chosen_t.index:
                projected, catch_t = self.projection(cast(ModelFit, peel)), chosen_t[[year + 1]].to_numpy()
                if quantity == "ssb_t":
                    rows.append(self.ssb_outcomes(projected, year, catch_t).assign(year=year + 1))
                else:
                    rows.append(decisions.decision_table(projected, catch_t).assign(year=year + 1))
        columns = ["year", "catch_t", quantity, "lower_t", "upper_t", "p_decline"]
        table = pd.concat(rows, ignore_index=True) if rows else pd.DataFrame(columns=columns, dtype=float)
        is_production = model == STATE_SPACE
        surveyed = self._survey()["year"] if is_production else self.model_inputs(model).surveyed_years()
        realised_t = last_estimates({**peeled.passed, max(surveyed): peeled.full}).filter(surveyed)
        if quantity == "ssb_t":
            realised_t = realised_t * self.data.ssb_fraction
        return table[columns].assign(realised_t=table["year"].map(realised_t))

    def _setting_problems(self) -> Iterator[Problem]:
        model, problem = self.settings.model, partial(Problem, "stock.yml")
        for name in (name for name in model.fixed if name not in MEANINGS):
            yield problem(f"'model.fixed.{name}' is not a parameter", choose_from(name, MEANINGS))
        if self.advice_model not in self.models:
            cause = f"advice.model is {self.advice_model}, but the folder lacks its inputs"
            yield problem(cause, f"add {MODEL_NEEDS[self.advice_model]}")
        if model.mortality_covariate and not self.data.temperature_anomaly_c.std() > 0:
            cause = (
                "model.mortality_covariate is set, but the tows' bottom temperature is absent or never varies"
            )
            yield problem(cause, "give bottom_temp_c in tows.csv, or remove the setting")
        seems_ssb = self.has_limit_of_unknown_basis and "ssb_t" in self.stock.tables.get("index", ())
        if not self.is_on_ssb and (self.settings.advice.basis == "ssb" or seems_ssb):
            cause = (
                f"the reference points seem to be of SSB, but no year up to {self.year} has an SSB fraction"
            )
            remedy = "give one (ssb_fraction.csv or biology.ssb_fraction), or set 'advice.basis: biomass'"
            yield problem(cause, remedy)

    def _indicator_problems(self) -> Iterator[Problem]:
        for name, file in self.stock.file_names.items():
            own = name.removeprefix("indicators/")
            if own != name and own not in (*INDICATORS, *self.settings.indicators):
                remedy = f"give its characteristic, direction and label under 'indicators.{own}'"
                yield Problem(file, "stock.yml does not describe this indicator", remedy)
        if self.stock.has("groundfish_strata"):
            known = self.stock.tables["groundfish_strata"]["stratum"].tolist()
            for name in set(self.settings.traffic_lights.groundfish_strata) - set(known):
                cause = f"groundfish stratum '{name}' is not known"
                yield Problem("stock.yml", cause, choose_from(name, known))
