# Result files of the released examples whose values have since changed, under the last release that had the old ones.
# test_released.py compares the rest.
3b4ce12:
  ess:
    SDD's fit was degenerate, and now has weak priors and the survey's own precision: >
      parameters_sdd.csv priors.csv jitters.csv mohns_rho.csv nuts.csv observation_models.csv past_projections.csv
      prior_bounds.csv process_errors.csv profiles.csv projection_errors.csv residual_tests.csv residuals.csv self_test.csv
    One stratum's TLM fit was degenerate too: biomass_by_stratum.csv
    The intervals of SSB left out the error of its fraction: series.csv summary.json bridge.csv
    The projection's median error was not SEAM's own, and the options lacked the last catch: >
      decision_table.csv ssb_decision_table.csv past_decisions.csv past_ssb_decisions.csv
    B0 and B_MSY were not the framework's medians: candidates.csv
    Screening took chance correlations between slow series for real ones: screening.csv strongest_correlations.csv
    Areas were not measured on the ellipsoid, which moves a few simulated runs: >
      harvest_rules.csv harvest_rules_compared.csv msy_by_rate.csv
    Checks and tests were added: checks.csv validation.csv validation_findings.csv
  striped-shrimp:
    The mesh was unstable, and areas were not measured on the ellipsoid: >
      fields.csv fit.json index.csv lrp.csv parameters.csv red_flags.csv residuals.csv series.csv summary.json times_lrp.csv
    A check was added: checks.csv
  newfoundland:
    Areas were not measured on the ellipsoid: >
      capacity_sensitivity.csv carrying_capacity.csv diet_biomass_1.csv frameworks.csv model_predictions.csv
      parameters.csv patches.csv predictors.csv series.csv status.csv summary.json
    The options lacked the last catch, and each area now has them all: decision_table.csv decision_table_by_area.csv
    The test of density dependence was replaced: density_dependence.csv
    The example gained early tows, and gear factors for their predators: gear_factors.csv inputs.csv
    A check was added: checks.csv
  gulf-of-maine:
    Checks were added: csa_checks.csv production_checks.csv
9b1b6dd:
  ess:
    Projections charged more than a year's catch to one year's growth, and limits held for one year only: >
      advisory_decisions.csv catch_limits.csv projection_risks.csv projections.csv
    Projected recruits fell with the biomass after the catch, and not with that at the survey: projection_skill.csv
    The closed loop let the stock grow without limit, and had a clock of its own: >
      harvest_rules.csv harvest_rules_compared.csv
    Their sentences quote the chains, which do not repeat, and some said that a thing moved by 0%: validation.csv validation_findings.csv
  striped-shrimp:
    The check against the survey now covers scale, and says so: checks.csv validation.csv
  newfoundland:
    The advice left out changes in productivity, and limits held for one year only: >
      advisory_decisions.csv catch_limits.csv projection_risks.csv projections.csv
    Exploitation was over what the catch left, and not what it was taken from: >
      decision_table.csv decision_table_by_area.csv series.csv
    The check against the survey now covers scale, and says so: checks.csv
    Findings gave a zero as a change: validation.csv
  gulf-of-maine:
    The advice left out changes in productivity, and limits held for one year only: >
      advisory_decisions.csv catch_limits.csv projection_risks.csv projections.csv
    The check against the survey now covers scale, and says so: csa_checks.csv
    The last autumn survey was left out, because its year's catch was not in: >
      production_checks.csv production_parameters.csv production_series.csv against_survey.csv state_space_checks.csv
      state_space_other_priors.csv state_space_parameters.csv state_space_priors.csv state_space_series.csv
    Projection bias was not graded: validation.csv
