"""The joint CPUE's mixed model on the ESS example's logbooks."""

import time

from measure import report, use_empty_cache

from shrimp import Assessment
from shrimp.delay_difference.traffic_lights.catch_rates import joint_cpue, trawl_rates

with use_empty_cache():
    assessment = Assessment("ess")
    rates = trawl_rates(assessment.data.fishery.logbooks)
    rates = rates.sample(50_000, replace=len(rates) < 50_000, random_state=1, ignore_index=True)
    started = time.perf_counter()
    joint_cpue(rates, [], assessment.settings.confidentiality)
    report(f"{len(rates):,} records", time.perf_counter() - started, "s", "about 10")
