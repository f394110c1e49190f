# docs/stock-folder.md describes every setting and table.
format: 1
name: Gulf of Maine Northern Shrimp example
species: Pandalus borealis
report: catch-survey
simulated: [survey_catches, strata, monthly_landings, paired_tows, catch_history, indices, life_history, eggs_recruits]
biology:
  von_bertalanffy: {asymptotic_mm: 35.2, k: 0.36} # McInnes (1986), as used at SARC 36
  length_weight: {a: 0.0006, b: 3}
model:
  natural_mortality: 0.25
  catch_timing: 0.5
  process_error: true
  partial_recruitment: 0.5
advice:
  reference_years: [1984, 1994]
