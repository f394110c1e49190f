# docs/stock-folder.md describes every setting and table.
format: 1
name: Eastern Scotian Shelf Northern Shrimp
species: Pandalus borealis
report: delay-difference
crs: EPSG:32620
# The survey and logbook records are confidential, so these tables are simulated and the strata's outlines
# are schematic. Take a table off this list when you replace it with real data.
simulated: [tows, survey_samples, belly_bag, logbooks, port_samples, observer, vms, sst, strata]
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
