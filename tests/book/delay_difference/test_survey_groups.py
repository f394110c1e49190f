import pandas as pd
import pytest

from shrimp import Assessment
from shrimp.delay_difference.survey_groups import numbers_by_group


def test_the_frameworks_2022_column_follows_from_its_ages_and_stages():
    modes = pd.DataFrame({"year": 2022, "age": [2, 3, 4, 5, 6], "millions": [106, 309, 687, 1000, 341]})
    stages = {"male": 1409, "transitional": 88, "primiparous": 300, "multiparous": 646}
    numbers = pd.DataFrame({"year": 2022, "stage": list(stages), "estimate": list(stages.values())})
    found = numbers_by_group(modes, numbers, pd.Series({2022: 52})).set_index("group")["millions"]
    published = Assessment("ess").survey.published_numbers().set_index("group")["2022"]
    assert found.to_dict() == published.to_dict()

    unsplit = numbers_by_group(modes, numbers.replace("multiparous", "female"), None).set_index("group")
    assert unsplit["millions"]["Total females"] == 1034
    assert not {"Age 1", "Primiparous", "Multiparous"} & set(unsplit.index)


def test_the_bags_numbers_weigh_what_the_recruit_index_does():
    data = Assessment("ess").data
    rows = data.samples.belly_bag.query("is_recruit")
    mean_g = (rows["caught"] * rows["grams"]).groupby(rows["year"]).sum() / rows.groupby("year")[
        "caught"
    ].sum()
    index_t = data.index_series("recruits_t").set_index("year")["estimate"]
    assert (data.bag_millions() * mean_g).dropna().to_dict() == pytest.approx(index_t.to_dict(), rel=0.05)
