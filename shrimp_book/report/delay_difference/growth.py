"""``assessment.growth``: from lengths and weights to the growth rates that the models use."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from shrimp.errors import Unavailable
from shrimp.language import joined, listed, say, say_for
from shrimp.survey.growth import GrowthCurve
from shrimp_book.charts.lengths import length_frequencies
from shrimp_book.charts.scatter_plots import normal_quantiles, scatter
from shrimp_book.charts.series import from_columns, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals, fixed, percent, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_MOST_POINTS = 1500


@dataclass(frozen=True, kw_only=True, repr=False)
class Modes(Analysis):
    numbers_at_age: pd.DataFrame
    """Millions by year and age."""


@dataclass(frozen=True, kw_only=True, repr=False)
class LengthWeight(Analysis):
    fits: pd.DataFrame
    """The fit of each stratum and year. ``table`` has their medians."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Rates(Analysis):
    measured: pd.DataFrame
    """The whole stock's rates by year, blank where they had to be assumed."""
    sources: list[str]
    """The tables behind them: for ``uses`` in ``Page.figure``."""


class Growth:
    """Ages from lengths, the growth curve, weight at length, and the rates that follow from them.

    >>> assessment.growth.rates().table
    """

    def __init__(self, study: DelayDifferenceStudy) -> None:
        self._study, self._data, self._stock = study, study.data, study.stock

    def modes(self) -> Modes:
        """Each year's length composition as a mixture of age groups."""
        lengths, options = self._data.lengths, self._stock.settings.modes
        shapes = {"normal": say_for("modes", "normal"), "lognormal": say_for("modes", "lognormal")}
        finding = say(
            "Each year was fitted with {counts} {distribution} modes, each with a standard deviation of {sd:g} mm, "
            "and took the number with the lowest AIC. The usual first mode is age {age}.",
            counts=listed(options.counts, "or"),
            distribution=shapes[options.distribution],
            sd=options.sd_mm,
            age=options.first_age,
        )
        if self._stock.has("modal_ages"):
            finding = joined([finding, say("The ages of some years were set by the analyst.")])
        return Modes(
            finding=finding,
            table=lengths.modes,
            chart=length_frequencies(lengths.fitted_lengths, lengths.modes),
            numbers_at_age=numbers_at_age(lengths.modes),
        )

    def curve(self) -> Analysis:
        """The von Bertalanffy curve. The table has its length at a range of ages."""
        lengths = self._data.lengths
        curve, aged, numbers = lengths.curve, lengths.curve_modes, lengths.numbers
        is_longer = numbers["carapace_mm"] > curve.asymptotic_mm
        longer = numbers["estimate"][is_longer].sum() / numbers["estimate"].sum()
        origin = say("The curve was supplied by the analyst.")
        if not self._stock.settings.biology.von_bertalanffy:
            origin = say(
                "It is fitted to the modes, weighted by their shares. Each year's oldest is left out, because it "
                "pools the older ages."
            )
        ages = np.linspace(aged["age"].min() - 0.5, aged["age"].max() + 0.5, 50)
        line = pd.DataFrame({"age": ages, "mean_mm": curve.length_mm(ages)})
        axes = ("age", say("Age (years)")), ("mean_mm", say("Carapace length (mm)"))
        chart = scatter(aged, *axes, line, width=380, height=170)
        return Analysis(
            finding=joined([origin, growth_curve(curve, longer), curve_misses(curve, aged)]),
            table=line,
            chart=chart,
        )

    def length_weight(self) -> LengthWeight:
        """Weight at length by stratum, with a chart of its residuals."""
        fits = self._data.samples.length_weight_fits
        if fits.empty:
            raise Unavailable(
                say("no stratum had enough shrimp weighed in one year, so one relation serves for all")
            )
        residuals = self._data.samples.weight_residuals()
        some = residuals.iloc[:: len(residuals) // _MOST_POINTS + 1]
        by_length = scatter(some, ("carapace_mm", say("Carapace length (mm)")), ("residual", say("Residual")))
        table = headed(
            length_weight_summary(fits),
            stratum=say("Stratum"),
            years=say("Years"),
            weighed=say("Shrimp weighed"),
            b=(say("Exponent"), decimals(2)),
            depth_slope=(say("Depth effect"), decimals(3)),
            field_sd=(say("Field SD"), decimals(3)),
            residual_sd=(say("Residual SD"), decimals(3)),
        )
        exponent = say(
            "The median exponent is {exponent:.2f}, where three would mean that shrimp keep their shape as they grow.",
            exponent=fits["b"].median(),
        )
        return LengthWeight(
            finding=joined([exponent, weight_bend(residuals, fits["residual_sd"].median())]),
            table=table,
            fits=fits,
            chart=panels([by_length, normal_quantiles(residuals["residual"])]),
            legend=say("The left panel shows {count:,} of them.", count=len(some)),
        )

    def rates(self) -> Rates:
        """The growth in weight from each survey to the next, by stratum: ``g`` and ``g_recruits``."""
        data, measured = self._data, self._data.measured_growth
        panel = partial(time_series, y_title=say("Growth multiplier"), zero=False, height=120)
        titles = {"g": say("Biomass"), "g_recruits": say("Recruits")}
        charts = [panel(from_columns(growth_rates(self._study, rate)), title=titles[rate]) for rate in titles]
        is_supplied = data.growth_source == "growth"
        medians = say(
            "The median rate is {biomass:.2f} for the biomass and {recruits:.2f} for recruits.",
            biomass=measured["g"].median(),
            recruits=measured["g_recruits"].median(),
        )
        least, most = fixed(measured["g"].min(), 2), fixed(measured["g"].max(), 2)
        varies = say("The biomass's rate is the same in every year.")
        if least != most:
            varies = say("The biomass's rate ranges from {least} to {most}.", least=least, most=most)
        return Rates(
            finding=joined([medians, varies, assumed_growth(measured)]),
            table=growth_table(self._study),
            chart=panels(charts, columns=1),
            measured=measured.copy(),
            sources=["growth"] if is_supplied else ["tows", "survey_samples", "survey_lengths", "belly_bag"],
        )

    def by_tow(self) -> pd.DataFrame:
        """Each sampled tow's own rates."""
        return self._data.samples.growth_by_tow(self._data.lengths.curve)


def growth_curve(curve: GrowthCurve, longer_share: float) -> str:
    text = say(
        "The curve has $L_\\infty$ = {length:.1f} mm, $k$ = {k:.3f} and $t_0$ = {t0}.",
        length=curve.asymptotic_mm,
        k=curve.k,
        t0=fixed(curve.t0, 2),
    )
    if longer_share >= 0.005:
        longer = say(
            "Of the shrimp in the survey, {share} are longer than $L_\\infty$.",
            share=percent(longer_share, 1),
        )
        text = joined([text, longer])
    held = at_limit = ""
    if curve.unheld_mm:
        held = say(
            "The modes alone would put $L_\\infty$ at {length:.1f} mm, far beyond the longest shrimp, so it is "
            "set from their length instead. Modes so evenly spaced may not be true ages.",
            length=curve.unheld_mm,
        )
    if curve.at_limit:
        at_limit = say("**The fit ran to a limit, so check the ages or supply a curve.**")
    return joined([text, held, at_limit])


def curve_misses(curve: GrowthCurve, modes: pd.DataFrame) -> str:
    means = modes.groupby("age")["mean_mm"].median()
    misses = (means - curve.length_mm(means.index.to_numpy())).abs()
    if misses.max() < 0.5:
        return say("The curve passes within half a millimetre of the typical mode at every age.")
    values = {"age": misses.idxmax(), "miss": misses.max()}
    return say("The curve misses the typical mode most at age {age:.0f}, by {miss:.1f} mm.", **values)


def weight_bend(residuals: pd.DataFrame, log_sd: float) -> str:
    """The worst of ten classes of length. The ``residual`` is in SDs."""
    classes = residuals.groupby(pd.qcut(residuals["carapace_mm"], 10, duplicates="drop"), observed=True)
    errors = classes["residual"].mean().abs() * log_sd
    if not errors.max() >= 0.02:
        return say("The residuals show no bend: at every size, the relation is within 2% of the mean weight.")
    return say(
        "**The residuals bend**: near {length:.0f} mm the relation misses the mean weight by {size}, which carries "
        "into the growth rates.",
        length=classes["carapace_mm"].median()[errors.idxmax()],
        size=percent(errors.max()),
    )


def assumed_growth(measured: pd.DataFrame) -> str:
    used = measured.iloc[:-1]  # the last year's rates do not enter the fit
    biomass, recruits = (year_ranges(used.index[used[rate].isna()]) for rate in ("g", "g_recruits"))
    if biomass and biomass == recruits:
        gaps = say("Growth is unknown in {years}.", years=biomass)
    elif biomass and recruits:
        both = {"biomass": biomass, "recruits": recruits}
        gaps = say("Growth is unknown for the biomass in {biomass}, and for recruits in {recruits}.", **both)
    elif biomass:
        gaps = say("Growth is unknown for the biomass in {years}.", years=biomass)
    elif recruits:
        gaps = say("Growth is unknown for recruits in {years}.", years=recruits)
    else:
        return ""
    return joined([gaps, say("It is assumed to equal the other years' mean.")])


def numbers_at_age(modes: pd.DataFrame) -> pd.DataFrame:
    """Millions by year and age. Ages from the fourth on are pooled, since old modes overlap too much to separate."""
    aged = modes.dropna(subset="age")
    oldest = int(aged.groupby("year")["age"].min().median()) + 3
    table = aged.pivot_table("millions", "year", aged["age"].clip(upper=oldest), aggfunc="sum")
    table.columns = [say("Age {age}", age=f"{age:.0f}{'+' * (age == oldest)}") for age in table.columns]
    return table.assign(**{say("Modes"): modes.groupby("year").size()}).reset_index()


def length_weight_summary(fits: pd.DataFrame) -> pd.DataFrame:
    """The medians over years of each stratum's fits."""
    by_stratum = fits.groupby("stratum")
    medians = by_stratum[["b", "depth_slope", "field_sd", "residual_sd"]].median()
    return medians.assign(years=by_stratum.size(), weighed=by_stratum["weighed"].sum()).reset_index()


def growth_rates(study: DelayDifferenceStudy, rate: str) -> pd.DataFrame:
    """The measured ``g`` or ``g_recruits``: years by the whole stock and, if they differ, its strata."""
    data = study.data
    by_stratum = data.measured_growth_by_stratum
    rates = pd.DataFrame({say("Stratum {name}", name=name): by_stratum[name][rate] for name in by_stratum})
    whole = data.measured_growth[rate].rename(say("Whole stock")).to_frame()
    return whole.join(rates) if (rates.nunique(axis=1) > 1).any() else whole


def growth_table(study: DelayDifferenceStudy) -> pd.DataFrame:
    """The rates that the models use, by stratum and year."""
    return pd.concat(study.data.growth_by_stratum, names=["stratum", "year"]).reset_index()
