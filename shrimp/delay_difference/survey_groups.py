"""Survey numbers by age and stage, as the framework's Table 11 defines them."""

import pandas as pd

from shrimp.language import english
from shrimp.survey.settings import SPAWNING_STAGES

_OLDEST_AGE = 5
_TOTAL, _OLDER_MALES, _FEMALES = english("Total"), english("Age 4+ males"), english("Total females")
_PRIMIPAROUS, _MULTIPAROUS = english("Primiparous"), english("Multiparous")
STAGE_GROUPS = (_TOTAL, _OLDER_MALES, _PRIMIPAROUS, _MULTIPAROUS, _FEMALES)


def numbers_by_group(modes: pd.DataFrame, numbers: pd.DataFrame, bag: pd.Series | None) -> pd.DataFrame:
    """``year``, ``group`` and ``millions``. The ``bag`` is age 1, unless the main trawl has a mode so young."""
    aged = modes.dropna(subset="age")
    ages = aged.groupby(["year", aged["age"].clip(upper=_OLDEST_AGE)])["millions"].sum().unstack()
    table = ages.rename(columns=lambda age: f"Age {age:.0f}{'+' * (age == _OLDEST_AGE)}")
    total = modes.groupby("year")["millions"].sum()
    if bag is not None and ages.columns.min() > 1:
        table.insert(0, "Age 1", bag)
        total = total + bag  # a year without the bag has no total that compares with the others
    stages = numbers.groupby(["year", "stage"])["estimate"].sum().unstack()
    stages = stages.reindex(index=ages.index, columns=list(SPAWNING_STAGES)).fillna(0)
    females = stages.sum(axis=1).where(lambda millions: millions > 0)
    is_split = (stages["female"] == 0) & females.notna()
    older_males = ages.loc[:, ages.columns >= 4].sum(axis=1) - females
    groups = {
        _TOTAL: total,
        _OLDER_MALES: older_males.where(older_males >= 0),
        _PRIMIPAROUS: (stages["transitional"] + stages["primiparous"]).where(is_split),
        _MULTIPAROUS: stages["multiparous"].where(is_split),
        _FEMALES: females,
    }
    long = table.assign(**groups).reset_index().melt("year", var_name="group", value_name="millions")
    return long.dropna().reset_index(drop=True)
