"""How often a real stock's next survey fell outside the 90% interval that its assessment had set as a trigger.

Each series is assessed as of every year that has ten surveys. The same surveys are then cut by 70%.
"""

import pandas as pd
from measure import report
from real_series import FOLDERS, past_assessments

from shrimp import Assessment


def outcomes(folder):
    for then, _, _ in past_assessments(folder):
        # By the next year's assessment, since a joined series can change its scale later on.
        survey = Assessment(folder, then.year + 1).survey_index.set_index("year")["estimate"]
        limits = then.survey_forecast.set_index("year").loc[then.year + 1]
        if (found := survey.get(then.year + 1, 0)) > 0:
            yield folder.name, found < limits["lower"], found > limits["upper"], 0.3 * found < limits["lower"]


rows = pd.DataFrame(
    [row for folder in FOLDERS for row in outcomes(folder)], columns=["stock", "below", "above", "cut"]
)
print(rows.groupby("stock", sort=False).agg(["sum", "size"]).to_string(), f"\n{len(rows)} surveys")
for side in ("below", "above"):
    report(f"Next surveys {side} the interval", 100 * rows[side].mean(), "%", "3 to 8")
report("The same surveys cut by 70%, below it", 100 * rows["cut"].mean(), "%", "over 90")
