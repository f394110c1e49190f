"""The survey-index assessment: a spatiotemporal index, its LRP and the red flags."""

from collections.abc import Callable, Collection
from functools import cached_property
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from shrimp.advice import rules, status
from shrimp.cache import cached
from shrimp.errors import Unavailable
from shrimp.inference.parallel import in_parallel
from shrimp.inference.result import interval_series
from shrimp.inference.splines import thin_plate
from shrimp.methods.base import Assessment, require_converged
from shrimp.methods.survey_index import red_flags
from shrimp.methods.survey_index.area_index import Places
from shrimp.methods.survey_index.inputs import IndexData
from shrimp.methods.survey_index.model import IndexFit, IndexInputs, fit_index
from shrimp.methods.survey_index.needs import NEEDS
from shrimp.methods.survey_index.settings import SurveyIndexSettings
from shrimp.methods.survey_index.tables import RULES
from shrimp.stock.positions import KM

FAMILIES = ("delta-lognormal", "tweedie")
_MIN_CATCHES = 30


class SurveyIndex(Assessment):
    settings: SurveyIndexSettings
    folder_rules, needs = RULES, NEEDS
    advice_model, status_quantity = "spatiotemporal", "index"
    quantities = ("index", "index_uncorrected", "exploitation")

    def __init__(self, stock: str | Path = "striped-shrimp", year: int | None = None) -> None:
        super().__init__(stock, year)
        self.models, self.data = [self.advice_model], IndexData(self.stock, self.settings)

    def model_inputs(self, density: pd.Series, by_sub_area: bool = False) -> IndexInputs:
        """For any density at the tows. Blanks and years without a catch are left out. Totals are in thousands."""
        data, model = self.data, self.settings.model
        tows = data.tows[density.notna() & (density.groupby(data.tows["year"]).transform("max") > 0)]
        tables = [table.reindex(columns=[*KM, "depth_m"]).to_numpy(float) for table in (tows, data.grid)]
        depth_m = tables[0][:, 2]
        smooth = thin_plate(depth_m, model.smooth_rank) if model.depth == "smooth" else None
        places = []
        for table in tables:
            fixed = random = np.zeros((len(table), 0))
            if smooth:
                fixed, random = smooth(table[:, 2])
            elif model.depth == "quadratic":
                fixed = ((np.log(table[:, 2:]) - np.log(depth_m).mean()) / np.log(depth_m).std(ddof=1)) ** [
                    1,
                    2,
                ]
            places.append(Places(table[:, :2], table[:, 2], *data.mesh.locate(table[:, :2]), fixed, random))
        regions = data.sub_areas if by_sub_area else []
        within = np.array(
            [np.full(len(data.grid), True), *(data.grid["stratum"] == name for name in regions)]
        )
        return IndexInputs(
            year=tows["year"].to_numpy(),
            density=density[tows.index].to_numpy(),
            tows=places[0],
            cells=places[1],
            areas=within * data.grid["area_km2"].to_numpy() / 1000,
            regions=("", *regions),
            mesh=data.mesh,
            depth_terms={"smooth": ("smooth_fixed",), "quadratic": ("z", "z2"), "none": ()}[model.depth],
        )

    def _fit_families(self, inputs: IndexInputs, choice: str) -> list[IndexFit]:
        """The one to use comes first: of those that passed their checks, that with the lowest AIC."""
        families = FAMILIES if choice == "best" else [choice]
        fits = in_parallel(
            lambda family: cached(fit_index, inputs, self.settings.model, family, self.settings.seed),
            families,
        )
        return sorted(fits, key=lambda fit: (not fit.converged, fit.aic))

    @cached_property
    def family_fits(self) -> list[IndexFit]:
        return self._fit_families(
            self.model_inputs(self.data.tows["index_kg_km2"], True), self.settings.model.family
        )

    def fit(self, model: str | None = None) -> IndexFit:
        return cast(IndexFit, super().fit(model))

    def _fit(self, model: str) -> IndexFit:
        self._require_model(model, {self.advice_model: "tows.csv"})
        return self.family_fits[0]

    def shared_steps(self, chapters: Collection[str]) -> dict[str, Callable[[], object]]:
        wanted = self.gives_advice and {"red_flags", "summary"} & set(chapters)
        return {"Fitting the red flags": lambda: self.flags} if wanted else {}

    def _all_series(self, fit: IndexFit) -> pd.DataFrame:
        index = fit.series("index")
        plain = interval_series(
            fit.years, "index_uncorrected", fit.uncorrected[:, 0], index["log_se"].to_numpy()
        )
        return pd.concat(
            [
                fit.series(),
                plain,
                status.exploitation(index, self.official_catch.set_index("year")["catch_t"]),
            ],
            ignore_index=True,
        )

    def _last_biomass_t(self) -> float:
        return self.status().value

    def judged(self) -> tuple[rules.History, np.ndarray]:
        fit = self.fit()
        require_converged(fit)
        draws = fit.only("index").draws(self.settings.advice.draws, self.settings.seed)["index"]
        return rules.History(pd.Series(fit.estimate("index"), fit.years)), draws

    def status(self) -> status.Status:
        return self._labelled(
            status.stock_status(self.series("index"), *self.judged(), *self.settings.advice.rules())
        )

    def times_lrp(self) -> pd.DataFrame:
        """Each year as a multiple of the LRP, with 95 % limits from joint draws."""
        history, draws = self.judged()
        lrp, lrps = status.adopted_level("lrp", self.settings.advice.rules()[0], history, draws)
        lower, upper = np.quantile(draws / lrps[:, None], [0.025, 0.975], axis=0)
        return pd.DataFrame(
            {
                "year": history.estimate.index,
                "estimate": history.estimate.to_numpy() / lrp,
                "lower": lower,
                "upper": upper,
            }
        )

    @cached_property
    def flag_fits(self) -> dict[str, IndexFit | str]:
        """Of ``eggs`` (in billions) and each predator. Where there is too little to fit, the reason stands instead."""
        tows, predators = self.data.tows, self.settings.red_flags.predators
        densities: dict[str, tuple[pd.Series, str]] = {
            name: (self.data.predator_density(name), options.family) for name, options in predators.items()
        }
        if "eggs_km2" in tows:
            densities["eggs"] = (tows["eggs_km2"] / 1e6, self.fit().family)

        def fit(density: pd.Series, family: str) -> IndexFit | str:
            if (density > 0).sum() < _MIN_CATCHES:
                return f"fewer than {_MIN_CATCHES} tows caught any"
            return self._fit_families(self.model_inputs(density), family)[0]

        return dict(zip(densities, in_parallel(lambda pair: fit(*pair), densities.values()), strict=True))

    @cached_property
    def flags(self) -> tuple[list[red_flags.Flag], dict[str, str]]:
        """The flags that could be computed, and why any others could not."""
        options, period = self.settings.red_flags, self.settings.advice.reference_years
        flags, reasons = [], {}
        sums = (
            ("Egg production", "billion", ["eggs"] * ("eggs" in self.flag_fits), True),
            ("Potential predators", "t", list(options.predators), False),
        )
        for label, unit, names, high_is_good in sums:
            try:
                if names:
                    label = f"{label} ({options.mean_years}-year mean)"
                    flags.append(red_flags.flag(label, unit, self._running_mean(names), period, high_is_good))
            except Unavailable as reason:
                reasons[label] = str(reason)
        for name in self.data.sub_areas if options.sub_areas is None else options.sub_areas:
            flags.append(red_flags.flag(f"Index in {name}", "t", self.series(f"index[{name}]"), period, True))
        return flags, reasons

    def _running_mean(self, names: list[str]) -> pd.DataFrame:
        """The running mean of the summed indices. A year in which tows recorded none counts as zero."""
        parts = []
        for number, name in enumerate(names):
            fit = self.flag_fits[name]
            if isinstance(fit, str) or not fit.converged:
                raise Unavailable(
                    f"for {name}, {fit if isinstance(fit, str) else 'the model failed its checks'}"
                )
            density = self.data.tows["eggs_km2"] if name == "eggs" else self.data.predator_density(name)
            recorded = self.data.tows["year"][density.notna()].unique()
            draws = fit.draws(self.settings.advice.draws, self.settings.seed + number)["index"]
            parts.append(
                pd.DataFrame(np.vstack([fit.estimate("index"), draws]).T, fit.years).reindex(
                    recorded, fill_value=0
                )
            )
        return red_flags.running_mean(parts, self.settings.red_flags.mean_years)
