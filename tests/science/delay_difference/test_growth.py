"""The growth curve that the models' rates come from."""

import numpy as np
import pandas as pd
import pytest

from shrimp.survey.growth import GrowthCurve, fit_growth_curve, longest_mm

AGES = np.arange(2.0, 7)


def test_the_longest_shrimp_set_the_asymptote_only_if_the_modes_cannot():
    sound = GrowthCurve(33, 0.22, -0.3).length_mm(AGES)
    assert fit_growth_curve(AGES, sound, np.ones(5), 28) == fit_growth_curve(AGES, sound, np.ones(5))
    straight = 10 + 2.2 * AGES
    held = fit_growth_curve(AGES, straight, np.ones(5), 28.5)
    assert held.asymptotic_mm == pytest.approx(30) and held.unheld_mm > 45 and not held.at_limit
    assert held.length_mm(AGES) == pytest.approx(straight, abs=0.6)


def test_a_stray_length_is_not_the_longest():
    assert longest_mm(pd.DataFrame({"carapace_mm": [20, 28, 82], "estimate": [9000, 999, 1]})) == 28
