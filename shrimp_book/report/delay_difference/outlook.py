"""What this report gives to the outlook, and what its projections assume."""

import numpy as np

from shrimp.advice.future import Future
from shrimp.delay_difference.projection import conditions
from shrimp.language import say
from shrimp.production.state_space import StateSpaceFit
from shrimp_book.formats import number, signed_percent, year_ranges
from shrimp_book.report.delay_difference import biology
from shrimp_book.report.production import productivity
from shrimp_book.report.shared.prospects import Prospects
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


def prospects(study: DelayDifferenceStudy, future: Future) -> Prospects:
    fit, recent_years = study.fit(), future.options.recent_years
    if isinstance(fit, StateSpaceFit):
        catch_t = study.data.catch_t.to_numpy()
        assumptions = productivity.assumptions(fit, study.draws(), catch_t, recent_years)
    else:
        assumptions = [_assumptions(study, None), _assumptions(study, recent_years)]
    return Prospects(
        future=future,
        assumptions=assumptions,
        named_catches_t=study.named_catches_t(study.data.catch_history),
        catches_t=study.catch_options_t(),
        hindcasts=study.hindcasts,
        biomass_t=study.past["biomass_t"].loc[: study.last_survey_year],
        managed=study.managed,
        has_doubtful_biology=bool(biology.faults(study)),
    )


def _assumptions(study: DelayDifferenceStudy, recent_years: int | None) -> str:
    fit, draws = study.fit(), study.draws()
    assumed = conditions(fit, fit.data, draws, study.settings.advice.process_error, recent_years)
    values = {
        "mortality": np.median(assumed.mortality),
        "years": year_ranges(assumed.recruit_years),
        "mean": number(np.median(assumed.recruits_t.mean(axis=1))),
    }
    if not recent_years:
        return say(
            "At average productivity, natural mortality varies about {mortality:.2f} and recruitment is drawn from "
            "that of {years}, which averaged {mean} t.",
            **values,
        )
    return say(
        "At recent productivity, natural mortality varies about {mortality:.2f}, the change that the model does not "
        "explain stays at {change} a year, and recruitment is drawn from that of {years}, which averaged {mean} t. "
        "In both, recruitment falls in proportion once the stock is below its lowest estimate.",
        change=signed_percent(np.expm1(np.median(assumed.log_error))),
        **values,
    )
