"""The red flags."""

import pandas as pd

from shrimp.language import english, joined, say, say_count, say_for, translated
from shrimp.survey_index.flags import Flag, taxon
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import Chart, panels
from shrimp_book.formats import capitalised, listed, literal, uncapitalised
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.shared.sentences import latest
from shrimp_book.report.survey_index.results import selection_notes
from shrimp_book.studies.survey_index.study import Flags, SurveyIndexStudy

_AXES = {"t": english("Tonnes"), "billion": english("Billions")}
_MOST_NAMED = 3
_VERDICTS = {
    True: english("**The flag is raised.**"),
    False: english("The flag is not raised."),
    None: english("The period is too short to set a flag."),
}


class RedFlags(Analyses[SurveyIndexStudy]):
    """Series that are watched beside the status. Raises FitError if the fit of the index failed.

    >>> Assessment("striped-shrimp").red_flags.flags(mean_years=5)
    """

    def flags(self, mean_years: int | None = None, *, of: Flags | None = None) -> Analysis:
        """Each flag's series, its limit and whether it is raised. Eggs and predators are means of ``mean_years``.

        ``of`` is a result of ``assessment.flags_over``, to present in place of the usual one.
        """
        flags, reasons = of or (self._study.flags_over(mean_years) if mean_years else self._study.flags)
        told = list(map(flag, flags))
        if len(areas := list(filter(_is_of_area, flags))) > _MOST_NAMED:  # the figure has each
            told = [*(flag(one) for one in flags if not _is_of_area(one)), _of_areas(areas)]
        finding = joined([*told, *flags_left_out(reasons)], "\n\n")
        if not flags:
            return Analysis(finding=finding)
        return Analysis(finding=finding, table=flag_rows(flags), chart=panels(list(map(_panel, flags))))

    def predators(self) -> Chart | None:
        """The yearly index of each predator whose model passed its checks, or None if there is none."""
        taxa = predator_series(self._study)
        return time_series(taxa, say("Index (t)"), height=170) if taxa else None


def _panel(one: Flag) -> Chart:
    levels = {say_for("the level that raises a red flag", "Flag"): one.limit}
    y_title, title = translated(_AXES[one.unit]), translated(one.label)
    return time_series(one.series, y_title, levels=levels, title=title, width=HALF, height=140)


def flag(one: Flag) -> str:
    # Translators: the label has no article, so give it a noun to lean on.
    subject = say_for("a red flag's label, as a subject", "{flag}", flag=literal(one.label))
    return joined([latest(subject, one.series, f" {one.unit}"), _VERDICTS[one.raised]])


def flags_left_out(reasons: dict[str, str]) -> list[str]:
    wording = english("{flag} is left out, because {reason}.")
    return [say(wording, flag=literal(label), reason=literal(reason)) for label, reason in reasons.items()]


def _of_areas(areas: list[Flag]) -> str:
    if not any(one.raised for one in areas):
        return say("No area's index has raised its flag.")
    return joined(["**", literal(raised_in_words(areas)), ".**"], "")


def _is_of_area(one: Flag) -> bool:
    return one.high_is_good and one.unit == "t"


def raised_in_words(flags: list[Flag]) -> str:
    """A plain clause. Many areas are counted, since their names would be a list of codes."""
    raised, areas = [one for one in flags if one.raised], list(filter(_is_of_area, flags))
    names = [uncapitalised(one.label) for one in raised]
    if (count := sum(map(_is_of_area, raised))) > _MOST_NAMED:
        some = say("the index in {count} of the {total} areas", count=count, total=len(areas))
        names = [uncapitalised(one.label) for one in raised if not _is_of_area(one)]
        names.append(say("the index in every area") if count == len(areas) else some)
    # Translators: the labels have no article.
    return say_count(
        "A red flag is raised for {flags}",
        "Red flags are raised for {flags}",
        len(raised),
        flags=listed(names),
    )


def flags_in_brief(study: SurveyIndexStudy) -> str:
    flags, reasons = study.flags
    if not (count := len(flags) + len(reasons)):
        return say("The folder has no data for any.")
    unknown = len(reasons) + sum(one.raised is None for one in flags)
    if any(one.raised for one in flags):
        verdict = joined([literal(raised_in_words(flags)), "."], "")
    elif unknown:
        verdict = say_count(
            "Of {count} flag, none is known to be raised.",
            "Of {count} flags, none is known to be raised.",
            count,
        )
    else:
        verdict = say_count("Of {count} flag, none is raised.", "Of {count} flags, none is raised.", count)
    text = [verdict]
    if unknown:
        text.append(say_count("{count} could not be judged.", "{count} could not be judged.", unknown))
    for name, fit in study.flag_fits.items():
        if not isinstance(fit, str) and (notes := selection_notes(fit)):
            text += [say("The model of {taxon} needs a note.", taxon=literal(taxon(name))), notes]
    return joined(text)


def flag_rows(flags: list[Flag]) -> pd.DataFrame:
    columns = ["year", "estimate", "lower", "upper"]
    return pd.concat(one.series[columns].assign(flag=one.label, limit=one.limit) for one in flags)


def predator_series(study: SurveyIndexStudy) -> dict[str, pd.DataFrame]:
    return {
        f"{capitalised(taxon(name))} ({translated(fit.family)})": fit.series("index")
        for name, fit in study.flag_fits.items()
        if name != "eggs" and not isinstance(fit, str) and fit.converged
    }
