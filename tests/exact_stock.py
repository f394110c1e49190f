"""A stock that follows the catch-survey equations exactly, with its truth."""

import numpy as np
import pandas as pd


def exact_table(timing=0.3):
    rng = np.random.default_rng(1)
    recruits, f, postrecruits = rng.lognormal(6, 0.5, 16), rng.uniform(0.1, 0.9, 16), [800.0]
    for t in range(15):
        postrecruits.append((postrecruits[t] + recruits[t]) * np.exp(-0.3 - f[t]))
    catch = (recruits + postrecruits) * np.exp(-0.3 * timing) * (1 - np.exp(-f))
    columns = {
        "recruit_index": 0.02 * 0.8 * recruits,
        "postrecruit_index": 0.02 * np.array(postrecruits),
        "catch_millions": catch,
    }
    return (
        pd.DataFrame(
            {"year": range(2001, 2017), "recruit_weight_g": 4, "postrecruit_weight_g": 10} | columns
        ),
        recruits,
        np.array(postrecruits),
        f,
    )
