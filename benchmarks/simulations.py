"""The framework's whole MSY design on the ESS example: 4 scenarios, 6 settings, 11 rates, 5,000 runs of 200 years."""

import resource
import time

from measure import report, run_python, use_empty_cache

from shrimp import Assessment
from shrimp.delay_difference.reference_points.msy import simulate_yields

with use_empty_cache():
    run_python("-c", "import shrimp; shrimp.Assessment('ess').fit()")
    assessment = Assessment("ess")
    scenarios, started = assessment.simulated.usable_scenarios(), time.perf_counter()
    table = simulate_yields(scenarios, assessment.settings.simulations, 1).by_rate
    report(f"{len(table)} cases, with compilation", time.perf_counter() - started, "s", "about 20")
    report("peak memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, "GB", "under 2")
