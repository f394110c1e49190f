"""The Collie-Sissenwine analysis fitted to a stock's table, with its refits and its dynamics."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np
import pandas as pd

from shrimp.advice.outlook import Dynamics
from shrimp.catch_survey.model import fit_csa
from shrimp.catch_survey.settings import Csa
from shrimp.errors import Problem, refuse
from shrimp.frames import ADD_CATCH, spans, stray_problems, stray_years
from shrimp.inference.parallel import Run, compute
from shrimp.inference.result import AnyFit, TableFit, by_year, parameter
from shrimp.language import english
from shrimp.production.data import MIN_YEARS
from shrimp.production.motion import Draws
from shrimp.production.result import PEEL_BOOTSTRAPS, FitWithData
from shrimp.production.trials import PEEL_DRAWS, Trials

_INDICES = ["recruit_index", "postrecruit_index"]


@dataclass(frozen=True, repr=False, kw_only=True)
class CsaFit(FitWithData):
    """Limits are 80%, and numbers are in millions."""

    table: pd.DataFrame
    options: Csa

    def beside_survey(self) -> tuple[pd.Series, pd.DataFrame]:
        fitted = self.series().pivot(index="year", columns="quantity", values="estimate")
        return _both_groups(fitted, self.options), whole_survey(self.table, self.options)

    def refit(self, **settings: object) -> "CsaFit":
        """With other settings, and no bootstraps."""
        options = self.options.model_copy(update=settings)
        return replace(self, **vars(self.run(fit_csa, self.table, options, 0, 0)), options=options)

    def shortened(self, end: str, years: int) -> list[TableFit]:
        """Without up to so many of the ``first`` or ``last`` years. A fit that fails is kept, as failed."""
        cuts = range(1, min(years, len(self.table) - MIN_YEARS) + 1)
        tables = [self.table.iloc[cut:] if end == "first" else self.table.iloc[:-cut] for cut in cuts]
        surveyed = [table for table in tables if table["recruit_index"].iloc[[0, -1]].notna().all()]
        return [self.run(fit_csa, table, self.options, 0, 0) for table in surveyed]

    def trials(self, years: int) -> Trials:
        table, options, seed = self.table, self.options, self.seed
        seen = table.set_index("year")
        recruits, postrecruits = (np.log(seen[name] / by_year(self, name)) for name in _INDICES)
        ends = seen.dropna(subset=_INDICES).index[MIN_YEARS - 1 : -1][-years:].tolist()
        shorter = {year: table[table["year"] <= year] for year in ends}
        return Trials(
            fit=self,
            peels={year: self.run(fit_csa, shorter[year], options, PEEL_BOOTSTRAPS, seed) for year in ends},
            residuals={
                english("the recruit index"): recruits.iloc[:-1].dropna(),  # the last fit exactly
                english("the post-recruit index"): postrecruits.dropna(),
            },
            dynamics_of=lambda peel, year: csa_dynamics(
                peel, peel.draws(PEEL_DRAWS, seed), shorter[year], options, seed
            ),
            catch=seen["catch_millions"],
            survey=whole_survey(table, options).set_index("year").assign(q="q", factor=1.0, delay=0.0),
            size=self.size,
            f="f_harvest",
        )

    def dynamics(self, t_per_million: float, recent_years: int | None) -> Dynamics:
        """A million shrimp of one gram weigh a tonne. With ``t_per_million`` at one, catches stay in millions."""
        own = csa_dynamics(self, self.samples, self.table, self.options, self.seed, recent_years or 0)
        last = self.table["catch_millions"].iloc[-1]
        return replace(
            own,
            advance=lambda state, catch_t, step: own.advance(state, catch_t / t_per_million, step),
            known_catch_t=None if np.isnan(last) else float(last * t_per_million),
        )


def fit_model(table: pd.DataFrame, options: Csa, seed: int, run: Run = compute) -> CsaFit:
    fit = run(fit_csa, table, options, options.bootstraps, seed)
    return CsaFit(**vars(fit), seed=seed, run=run, table=table, options=options)


def whole_survey(table: pd.DataFrame, options: Csa) -> pd.DataFrame:
    """The index that the fit is held against: of both groups, at the post-recruits' catchability."""
    return table[["year"]].assign(estimate=_both_groups(table, options))


def _both_groups(table: pd.DataFrame, options: Csa) -> pd.Series:
    return table["recruit_index"] / options.recruit_selectivity + table["postrecruit_index"]


def checked_table(
    table: pd.DataFrame, year: int, file: str, catch_file: str, excluded: Collection[int] = ()
) -> pd.DataFrame:
    """Every year up to ``year`` in order, with both indices above zero and a catch in all but the last.

    The indices of ``excluded`` years are blank, and their weights are the other years' mean.
    """
    strays = stray_years(table["year"][~table["year"].isin(excluded)])
    unrowed = [one for one in excluded if one > table["year"].min() and one not in table["year"].to_numpy()]
    table = table.set_index("year").reindex(sorted({*table["year"], *unrowed})).reset_index()
    is_excluded, weights = table["year"].isin(excluded), table.filter(like="weight_g")
    unweighed = table["year"][weights.isna().any(axis=1) & table[_INDICES].notna().all(axis=1) & ~is_excluded]
    if is_excluded.any():
        table = table.fillna(weights.mean())[~is_excluded.cummin()].reset_index(drop=True)
    years, indices, problems = table["year"], table[_INDICES], []
    if zeros := years[(indices == 0).any(axis=1)].tolist():
        cause = f"an index is zero in {', '.join(map(str, zeros))}, and this analysis fits logarithms"
        remedy = (
            "if the survey caught none, give catch_survey.csv the least index that it could have measured; "
            "leaving the year out would hide a collapse"
        )
        problems.append(Problem(file, cause, remedy))
    surveyed = {*years[indices.notna().all(axis=1)], *zeros}
    if gaps := sorted(set(range(min(years, default=year), year + 1)) - {*surveyed, *excluded}):
        refuse(stray_problems(file, strays))
        cause = f"it has no index above zero of both groups for {spans(gaps)}"
        remedy = "add them, or if there was no survey, list those years under exclude_years in stock.yml"
        if surveyed and gaps[0] > max(surveyed):
            remedy = f"add them, or assess the stock as of its last survey, with --year {max(surveyed)}"
        problems.append(Problem(file, cause, remedy))
    if gaps := years[table["catch_millions"].isna() & (years < year)].tolist():
        cause = f"it has no catch for {', '.join(map(str, gaps))}"
        problems.append(Problem(catch_file, cause, ADD_CATCH))
    if len(unweighed):
        problems.append(
            Problem(file, f"a mean weight is blank in {spans(unweighed)}", "give it, or its best estimate")
        )
    if (count := (~years.isin(excluded)).sum()) < MIN_YEARS:
        cause = f"it has {count} years, and the analysis needs {MIN_YEARS}"
        problems.append(Problem(file, cause, "add years, or choose a later one"))
    if ("recruit_weight_g" in table) != ("postrecruit_weight_g" in table):
        cause = "biomass needs the weights of both groups"
        problems.append(Problem(file, cause, "add the other", 1, "recruit_weight_g and postrecruit_weight_g"))
    refuse(problems)
    return table


def csa_dynamics(
    fit: AnyFit, draws: Draws, table: pd.DataFrame, options: Csa, seed: int, recent_years: int = 0
) -> Dynamics:
    """Each year borrows the recruits and weights of a past one: any, or one of the last ``recent_years``.

    Recruits fall in proportion once a draw is below its lowest abundance. Catches are in millions. A state's rows are
    abundance, and then biomass if there are weights.
    """
    abundance, mortality = draws["abundance"], options.natural_mortality or 0.0
    count, years = abundance.shape
    weights_g = table.reindex(columns=["recruit_weight_g", "postrecruit_weight_g"], fill_value=1.0).to_numpy()
    first, lowest = max(years - recent_years, 0) if recent_years else 0, abundance.min(axis=1)
    shift, sd = 0.0, 0.0
    if options.process_error:
        squares = parameter(fit, "sum_of_squares")
        sd = np.sqrt(squares / (years - 2) / options.process_weight)  # years - 2 degrees of freedom
        if recent_years:
            errors = (draws["f_harvest"] - draws["f"])[:, :-1][:, -recent_years:]
            shift = np.nan_to_num(errors).mean(axis=1)

    def advance(state: np.ndarray, catch: np.ndarray | float, gone: int) -> np.ndarray:
        rng = np.random.default_rng([seed, 17, gone])
        borrowed = rng.integers(first, years, count)
        left = np.maximum(state[0] * np.exp(-mortality * options.catch_timing) - catch, 0)
        log_survival = -mortality * (1 - options.catch_timing) + shift + sd * rng.standard_normal(count)
        recruits = draws["recruits"][np.arange(count), borrowed] * np.minimum(state[0] / lowest, 1)
        groups = np.array([recruits * (left > 0), left * np.exp(log_survival)])
        return np.array([groups.sum(axis=0), (groups * weights_g[borrowed].T).sum(axis=0)])

    start = np.array([abundance[:, -1], draws.get("biomass_t", abundance)[:, -1]])
    return Dynamics(int(table["year"].iloc[-1]), start, advance, itemgetter(-1), known_catch_t=None)
