# docs/stock-folder.md describes every setting and table.
format: 1
name: Eastern Scotian Shelf Northern Shrimp
species: Pandalus borealis
report: delay-difference
crs: EPSG:32620
# The survey and logbook records are confidential, so these tables are simulated and the strata's outlines
# are schematic. Take a table off this list when you replace it with real data.
simulated: [tows, survey_samples, belly_bag, logbooks, port_samples, observer, vms, sst, strata,
            groundfish_tows, groundfish_strata, crab_tows]
biology:
  recruit_max_mm: 10
belly_bag:
  first_year: 2005
model:
  knots: 25
  recruit_catchability_bound: 0.5
advice:
  lrp: {rule: highest, fraction: 0.2}
  candidates:
    Former LRP: {rule: mean, fraction: 0.3, years: [2000, 2010]}
    Former USR: {rule: mean, fraction: 0.8, years: [2000, 2010]}
  growth: median
simulations:
  scenarios:
    Baseline: {years: [2005, 2024]}
    Low: {years: [2011, 2024]}
    Mid: {years: [2005, 2010], mortality_years: [2005, 2024]}
    High: {years: [2005, 2010]}
confidentiality:
  min_licences: 5
  official_totals_exempt: true
traffic_lights:
  reference_years: [1995, 2024]
  legacy: true
  legacy_reference_years: [2000, 2010]
  cpue_months: [4, 5, 6, 7]
  cpue_min_years: 7
  trap_season_start_month: 7
  groundfish_strata: [443, 444, 445, 459]
  specific_predators: [plaice_n, cod_n, turbot_n]
