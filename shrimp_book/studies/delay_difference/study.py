"""The delay-difference study: its fits, status and projections."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Self, cast

import numpy as np
import pandas as pd

from shrimp.advice import decisions, outlook, rules, status
from shrimp.advice.decisions import Projection
from shrimp.advice.future import Future
from shrimp.advice.outlook import Yardstick
from shrimp.advice.settings import Rule
from shrimp.delay_difference import projection
from shrimp.delay_difference.model import assemble
from shrimp.delay_difference.model.arrays import ModelInputs
from shrimp.delay_difference.model.fitting import ModelFit, fit_model
from shrimp.delay_difference.model.parameters import MEANINGS
from shrimp.delay_difference.model.sampling import SampledFit, sample_model
from shrimp.delay_difference.reference_points import msy
from shrimp.delay_difference.reference_points.productivity import Productivity
from shrimp.delay_difference.ssb_forecast import FractionForecast, forecast_fraction, ssb_columns
from shrimp.delay_difference.ssb_fraction import fraction_draws
from shrimp.delay_difference.validation import hindcast
from shrimp.errors import InputError, Problem, choose_from
from shrimp.inference.result import AnyFit, require_converged
from shrimp.production.aspic import fit_surplus
from shrimp.production.state_space import StateSpaceFit
from shrimp.settings import overridden
from shrimp_book.cache import cached
from shrimp_book.charts.series import scaled
from shrimp_book.report.delay_difference import dynamics, production
from shrimp_book.report.delay_difference.production import STATE_SPACE
from shrimp_book.stock.delay_difference.folder import GROWTH_TABLES, MODEL_NEEDS, DelayDifferenceSettings
from shrimp_book.stock.record import Stock
from shrimp_book.studies.delay_difference.inputs import SurveyData
from shrimp_book.studies.delay_difference.public_catch import PublicCatch, public_catch
from shrimp_book.studies.delay_difference.reference_points.simulated import Simulated
from shrimp_book.studies.delay_difference.remedies import remedies
from shrimp_book.studies.delay_difference.traffic_lights.catalogue import INDICATORS
from shrimp_book.studies.study import Study


class DelayDifferenceStudy(Study):
    settings: DelayDifferenceSettings

    def __init__(self, stock: Stock) -> None:
        super().__init__(stock)
        self.data = SurveyData(self.stock, self.settings.model)
        has_growth = any(map(self.stock.has, GROWTH_TABLES))
        possible = {"seam": self.data.has_knots, "tlm": self.stock.has("tows"), "sdd": True}
        self.models = [name for name in MODEL_NEEDS if possible[name] and has_growth]
        recruits_t = (
            self.data.index_series("recruits_t").set_index("year")["estimate"].loc[self.data.years[0] :]
        )
        if not (self.stock.has("tows") or recruits_t.any()):
            self.models = []
        if not self.models or self.settings.advice.model == STATE_SPACE:
            self.models.append(STATE_SPACE)
        self.advice_model = self.settings.advice.model or self.models[0]
        self.uses_production = self.advice_model == STATE_SPACE
        self._fits: dict[tuple[str, str | None], ModelFit] = {}
        self._samples: dict[str, SampledFit] = {}
        self._check_model_settings()

    def model_inputs(self, model: str, stratum: str | None = None) -> ModelInputs:
        """The arrays that ``model`` is fitted to. With a ``stratum``, TLM for that stratum alone."""
        self._require_model(model, MODEL_NEEDS)
        inputs = self._plain_inputs(model, stratum)
        return (
            inputs.with_covariate(self.data.temperature_anomaly_c)
            if self.settings.model.mortality_covariate
            else inputs
        )

    def _plain_inputs(self, model: str, stratum: str | None) -> ModelInputs:
        data, stock = self.data, self.stock
        if stratum is not None:
            if model != "tlm" or stratum not in data.strata:
                remedy = f"use the model tlm and one of {', '.join(data.strata)}"
                raise InputError(Problem(stratum, f"{model} cannot be fitted to this stratum", remedy))
            tows, catch_t = data.tows[data.tows["stratum"] == stratum], data.catch_by_stratum_t[stratum]
            return assemble.tlm_inputs(
                tows, stock.areas_km2[stratum], catch_t, data.growth_by_stratum[stratum]
            )
        if model == "sdd":
            return assemble.sdd_inputs(data.index, data.catch_t, data.growth)
        if model == "tlm":
            area_km2 = sum(stock.areas_km2.values())
            return assemble.tlm_inputs(data.representative_tows, area_km2, data.catch_t, data.growth)
        tables = stock.tables
        mesh = (tables["mesh_vertices"], tables["mesh_triangles"]) if stock.has("mesh_vertices") else None
        return assemble.seam_inputs(data.tows, data.knots, data.catch_by_knot_t, data.growth_by_stratum, mesh)

    def fit(self, model: str | None = None) -> ModelFit:
        # The production models' fits share the members that any caller uses without asking uses_production.
        return cast(ModelFit, super().fit(model))

    def _fit(self, model: str) -> AnyFit:
        if model == STATE_SPACE:
            return production.state_space_fit(self)
        if model == "production":
            options = self.settings.production
            inputs = replace(production.production_inputs(self), log_se=None, swept_area=())
            return cached(fit_surplus, inputs, options, options.bootstraps, self.settings.seed)
        by_nuts = model == self.advice_model and self.settings.advice.inference == "nuts"
        return self.nuts_fit(model) if by_nuts else self.laplace_fit(model)

    def laplace_fit(self, model: str, stratum: str | None = None) -> ModelFit:
        if (model, stratum) not in self._fits:
            inputs = self.model_inputs(model, stratum)
            self._require_both_groups(inputs)
            self._fits[model, stratum] = cached(fit_model, inputs, self.settings.model)
        return self._fits[model, stratum]

    def refit(self, model: str | None = None, **changes: object) -> ModelFit:
        """A Laplace fit with other values for settings of the ``model`` section. The assessment is not changed.

        >>> assessment.refit("tlm", natural_mortality=0.4).series("biomass_t")
        """
        inputs = self.model_inputs((model or self.advice_model).lower())
        settings = overridden(self.settings.model, **changes)
        if arrays := changes.keys() & {"first_year", "knots", "mortality_covariate", "missing_growth"}:
            raise InputError(Problem(min(arrays), "it changes the model's data", "set it in stock.yml"))
        return self._labelled(cached(fit_model, inputs, settings))

    def model_table(self) -> pd.DataFrame:
        """As SDD sees them: the survey's ``biomass_t`` and ``recruits_t``, ``catch_t``, ``g`` and ``g_recruits``.

        A catch from too few licences is blank.

        >>> assessment.model_table().tail()
        """
        table = self.data.index.set_index("year")[["biomass_t", "recruits_t"]].reindex(self.data.years)
        return (
            table.assign(catch_t=self.public_catch.total)
            .join(self.data.growth)
            .rename_axis("year")
            .reset_index()
        )

    def nuts_fit(self, model: str) -> SampledFit:
        if model not in self._samples:
            settings = self.settings
            self._samples[model] = cached(
                sample_model, self.model_inputs(model), settings.model, settings.nuts, settings.seed
            )
        return self._samples[model]

    def with_knots(self, count: int) -> Self:
        other = copy.copy(self)
        other.data, other._fits, other._samples, other._labelled_fits = (
            self.data.with_knots(count),
            {},
            {},
            {},
        )
        return other

    def fits(self) -> dict[str, ModelFit]:
        if self.uses_production:
            return {STATE_SPACE: self.fit()}
        return {
            model: self.fit(model)
            for model in self.models
            if not self.model_inputs(model).unobserved_groups()
        }

    def stratum_fits(self) -> dict[str, ModelFit]:
        """TLM for each stratum that caught both size groups, if there is more than one stratum."""
        strata = self.data.strata if "tlm" in self.fits() and len(self.data.strata) > 1 else []
        return {
            name: self.laplace_fit("tlm", name)
            for name in strata
            if not self.model_inputs("tlm", name).unobserved_groups()
        }

    def _survey(self) -> pd.DataFrame:
        survey = scaled(self.data.index_series("biomass_t"), 1 / self.settings.model.catchability)
        survey = survey[survey["year"] >= self.data.years[0]]
        return (
            status.spawning_biomass(survey, self.data.ssb_fractions)
            if self.status_quantity == "ssb_t"
            else survey
        )

    def _beside_survey(self, fit: AnyFit) -> tuple[pd.Series, pd.DataFrame]:
        if isinstance(fit, ModelFit):
            fitted = pd.Series(fit.estimate("biomass_t") * np.exp(fit.theta["log_q_I"]), fit.years)
        else:
            fitted = fit.series("index[Survey]").set_index("year")["estimate"]
        return fitted, self.data.index_series("biomass_t")

    def _remedies(self, fit: AnyFit) -> list[str]:
        if isinstance(fit, ModelFit):
            return remedies(self, fit)
        return ["production.priors.process_sd: [0.3, 0.5]"] if fit.model == STATE_SPACE else []

    def adopted(self) -> tuple[Rule, Rule | None]:
        return self.settings.advice.lrp, self.settings.advice.usr

    @property
    def quantities(self) -> list[str]:
        by_stratum = [
            f"{name}[{stratum}]" for stratum in self.stock.areas_km2 for name in ("biomass_t", "recruits_t")
        ]
        return [
            "biomass_t",
            "recruits_t",
            "ssb_t",
            "natural_mortality",
            "exploitation",
            "female_exploitation",
            *by_stratum,
        ]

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
            observations = self.model_inputs(model or self.advice_model).observations
            return series[series["year"] >= observations.loc[observations["group"] == 1, "year"].min()]
        return series.iloc[1:] if quantity == "natural_mortality" else series

    @cached_property
    def public_catch(self) -> PublicCatch:
        return public_catch(self.data)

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
    def status_quantity(self) -> str:
        return (
            "ssb_t"
            if self.settings.advice.basis != "biomass" and len(self.data.ssb_fractions)
            else "biomass_t"
        )

    @property
    def has_limit_of_unknown_basis(self) -> bool:
        adopted = [part for rule in self.adopted() if rule for part in (rule, *rule.of)]
        return self.settings.advice.basis is None and any(rule.rule == "fixed" for rule in adopted)

    def status(self, fit: ModelFit | None = None) -> status.Status:
        fit = fit or self.fit()
        series = self._all_series(fit).query(f"quantity == '{self.status_quantity}'")
        history = replace(self._history, estimate=series.set_index("year")["estimate"])
        draws = self.draws(fit)["biomass_t"] * self._fraction_draws
        return self._labelled(status.stock_status(series, history, draws, *self.adopted()))

    @cached_property
    def _fraction_draws(self) -> np.ndarray:
        """Draws by years: what turns biomass into the quantity that status is judged on."""
        if self.status_quantity != "ssb_t":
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
        recruits_t = self.past["recruits_t"].shift(-1).dropna()
        return rules.History(self.past["stock_t"], recruits_t, self._modelled_level)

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
        """The advice model's history, as ``reference_points/productivity.py`` describes it."""
        fit, data = self.fit(), self.data
        fraction = data.ssb_fraction if self.status_quantity == "ssb_t" else 1.0
        if self.uses_production:
            biomass_t = pd.Series(fit.estimate("biomass_t"), fit.years)
            columns = {"biomass_t": biomass_t, "fraction": fraction, "stock_t": biomass_t * fraction}
            return pd.DataFrame(columns).assign(recruits_t=np.nan).rename_axis("year")
        names = {"biomass_t": "biomass_t", "recruits_t": "recruits_t", "mortality": "natural_mortality"}
        past = pd.DataFrame(
            {key: fit.estimate(name) for key, name in names.items()}, pd.Index(fit.years, name="year")
        )
        carried = (
            data.growth["g"] * (past["biomass_t"] - data.catch_t)
            + data.growth["g_recruits"] * past["recruits_t"]
        )
        past["process_error"] = past["biomass_t"] / (np.exp(-past["mortality"]) * carried.shift())
        past["fraction"] = fraction
        past["stock_t"] = past["biomass_t"] * past["fraction"]
        observations = self.model_inputs(self.advice_model).observations
        past["recruits_t"] = past["recruits_t"].where(
            past.index.isin(observations.query("group == 1")["year"])
        )
        past["mortality"] = past["mortality"].iloc[1:]  # no step leads into the first year
        return past.join(data.measured_growth)

    @cached_property
    def simulated(self) -> Simulated:
        fractions, options = self.data.ssb_fractions, self.settings.simulations
        assumed_years = (
            fractions.index[fractions["is_assumed"]].tolist() if self.status_quantity == "ssb_t" else []
        )
        return Simulated(self.past, assumed_years, self.fit().total_process_sd, options, self.settings.seed)

    @property
    def scenarios(self) -> tuple[dict[str, Productivity], dict[str, str]]:
        return self.simulated.scenarios

    def usable_scenarios(self) -> dict[str, Productivity]:
        return self.simulated.usable_scenarios()

    @property
    def yields(self) -> msy.Yields:
        return self.simulated.yields

    def projection(self, fit: ModelFit | None = None) -> Projection:
        """One year on from the advice's fit, or from an earlier year's with what was known then."""
        fit, advice, data = fit or self.fit(), self.settings.advice, self.data
        year = int(fit.years[-1])
        known_t = advice.catch_to_year_end_t.get(year, data.catch_by_year_end_t(year))
        if isinstance(fit, StateSpaceFit):
            return production.project(fit, self.draws(fit), known_t, self.settings.seed)
        if year == self.year:
            growth = projection.projection_growth(data.measured_growth, advice.growth)
        else:
            growth = hindcast.past_growth(data.measured_growth, year, advice.growth)
        return projection.project(
            fit,
            self.draws(fit),
            known_t,
            growth,
            advice.process_error,
            self.settings.seed,
        )

    def _future(self) -> Future:
        share = self.fraction_forecast(self.year).draws if self.status_quantity == "ssb_t" else 1.0
        yardstick = Yardstick.of(*self.judged(), *self.adopted())
        yardstick = replace(yardstick, biomass_t=float(self.past["biomass_t"].iloc[-1]), share=share)
        past, options = self.series(self.status_quantity), self.settings.advice
        return Future(
            partial(dynamics.dynamics, self), yardstick, past, self.status(), options, self.settings.seed
        )

    def fraction_forecast(self, year: int) -> FractionForecast:
        """Of the SSB fraction in the year after ``year``, from what was known then."""
        measured = self.data.measured_ssb_fractions["fraction"]
        known = measured.loc[:year] if len(measured.loc[:year]) else measured
        males = self.data.maturation["males_per_female"].loc[:year].dropna()
        return forecast_fraction(known, males, year, self.settings.advice.draws, self.settings.seed)

    def decision_table(self, catches_t: Sequence[float] | None = None) -> pd.DataFrame:
        """Biomass at the survey after each catch, at average productivity. Raises FitError if the fit failed.

        With logbooks it is the framework's table, which subtracts the whole catch from next year's survey biomass. The
        advice rests on ``outlook.decisions`` in either case.
        """
        if not self.data.has_dated_catch:
            average, yardstick = self.future.dynamics["average"], self.future.yardstick
            return outlook.first_outcomes(average, yardstick, self._catch_options_t(catches_t))
        projected, options_t = self.projection(), self._catch_options_t(catches_t)
        table = decisions.decision_table(projected, options_t)
        return table.assign(p_below_lrp=self._p_below_lrp(projected, options_t))

    def ssb_decision_table(self, catches_t: Sequence[float] | None = None) -> pd.DataFrame:
        """The same for SSB. Raises InputError if this year's SSB is unknown.

        >>> assessment.ssb_decision_table(catches_t=[0, 500])
        """
        if self.status_quantity != "ssb_t":
            cause = f"it gives no SSB fraction for {self.year}"
            raise InputError(
                Problem(self.stock.folder.name, cause, "add ssb_fraction.csv or survey_samples.csv")
            )
        if not self.data.has_dated_catch:
            female_share = self.data.maturation["female_share"].mean()
            return ssb_columns(self.decision_table(catches_t), self.future.yardstick, female_share)
        projected, options_t = self.projection(), self._catch_options_t(catches_t)
        table = self.ssb_outcomes(projected, self.year, options_t)
        return table.assign(p_below_lrp=self._p_below_lrp(projected, options_t))

    def ssb_outcomes(self, projected: Projection, year: int, catches_t: np.ndarray) -> pd.DataFrame:
        female_share = self.data.maturation["female_share"].loc[:year].mean()
        current_t = self.data.ssb_fraction[year] * projected.current_t
        draws_t = self._fraction_draws[:, year - self.data.years[0]] * projected.current_draws_t
        later = self.fraction_forecast(year).draws
        return decisions.ssb_decision_table(projected, catches_t, current_t, draws_t, later, female_share)

    def _catch_options_t(self, chosen_t: Sequence[float] | None) -> np.ndarray:
        if chosen_t is not None:
            return decisions.checked_catches(chosen_t)
        named_t = self.named_catches_t(self.data.catch_history)
        usual = decisions.catch_options(
            self.fit().estimate("biomass_t")[-1], max(named_t.values(), default=0)
        )
        return decisions.with_named(self.settings.advice.catches_t or usual, named_t)

    def _p_below_lrp(self, projected: Projection, catches_t: np.ndarray) -> np.ndarray:
        """Each draw is set against its own LRP, which next year's estimate is not allowed to move."""
        return self.future.yardstick.chances(projected.left_t(catches_t))["p_below_lrp"]

    def _check_model_settings(self) -> None:
        problems = [
            Problem("stock.yml", f"'model.fixed.{name}' is not a parameter", choose_from(name, MEANINGS))
            for name in self.settings.model.fixed
            if name not in MEANINGS
        ]
        if self.advice_model not in self.models:
            cause = f"advice.model is {self.advice_model}, but the folder lacks its inputs"
            problems.append(Problem("stock.yml", cause, f"add {MODEL_NEEDS[self.advice_model]}"))
        if self.settings.model.mortality_covariate and not self.data.temperature_anomaly_c.std() > 0:
            cause = (
                "model.mortality_covariate is set, but the tows' bottom temperature is absent or never varies"
            )
            problems.append(
                Problem("stock.yml", cause, "give bottom_temp_c in tows.csv, or remove the setting")
            )
        if self.status_quantity == "biomass_t" and self._limits_are_of_ssb:
            cause = (
                f"the reference points seem to be of SSB, but no year up to {self.year} has an SSB fraction"
            )
            remedy = "give one (ssb_fraction.csv or biology.ssb_fraction), or set 'advice.basis: biomass'"
            problems.append(Problem("stock.yml", cause, remedy))
        if problems := [*problems, *self._indicator_problems()]:
            raise InputError(*problems)
        if not self.uses_production:
            self._require_both_groups(self.model_inputs(self.advice_model))

    @property
    def _limits_are_of_ssb(self) -> bool:
        has_column = "ssb_t" in self.stock.tables.get("index", ())
        return self.settings.advice.basis == "ssb" or (self.has_limit_of_unknown_basis and has_column)

    def _indicator_problems(self) -> Iterator[Problem]:
        for name, file in self.stock.file_names.items():
            own = name.removeprefix("indicators/")
            if own != name and own not in (*INDICATORS, *self.settings.indicators):
                remedy = f"give its characteristic, direction and label under 'indicators.{own}'"
                yield Problem(file, "stock.yml does not describe this indicator", remedy)
        if self.stock.has("groundfish_strata"):
            known = self.stock.tables["groundfish_strata"]["stratum"].tolist()
            for name in set(self.settings.traffic_lights.groundfish_strata) - set(known):
                yield Problem(
                    "stock.yml", f"groundfish stratum '{name}' is not known", choose_from(name, known)
                )

    def _require_both_groups(self, inputs: ModelInputs) -> None:
        table, unit = (
            ("index", "t") if inputs.model == "sdd" and self.stock.has("index") else ("tows", "kg_km2")
        )
        for group in inputs.unobserved_groups():
            cause = f"{inputs.model.upper()} has no value above zero from {inputs.years[0]} to {self.year}"
            remedy = "give it for at least one year, choose a later year, or set 'advice.model: state-space'"
            raise InputError(
                Problem(self.stock.file_names.get(table, "index.csv"), cause, remedy, None, f"{group}_{unit}")
            )
