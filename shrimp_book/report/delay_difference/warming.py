"""The effect of bottom temperature on natural mortality, where the advice leaves out one that the data support."""

from contextlib import suppress

from shrimp.errors import Unavailable
from shrimp_book.studies.delay_difference.reference_points_steps import ReferenceSteps
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


def enters_advice(study: DelayDifferenceStudy) -> bool:
    """Through ``model.mortality_covariate``, which is not a ``driver``."""
    return bool(study.settings.model.mortality_covariate) and not study.uses_production


def warming_effect(study: DelayDifferenceStudy) -> dict[str, float]:
    """Its ``effect`` and ``effect_se`` on the log scale, for each degree. Empty if there is none."""
    if study.gives_advice and not (study.uses_production or study.driver or enters_advice(study)):
        with suppress(Unavailable):
            row = ReferenceSteps(study).temperature_test.iloc[1]
            return {name: row[name] for name in ("effect", "effect_se")} if row["p_value"] < 0.05 else {}
    return {}
