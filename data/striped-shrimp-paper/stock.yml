# The model of Research Document 2024/067. docs/stock-folder.md describes every setting and table.
format: 1
name: Striped Shrimp example with a late-surveyed area
species: Pandalus montagui
report: survey-index
crs: EPSG:32620
simulated: [tows, survey_samples, depths, catch_history, strata]
biology:
  length_weight: {a: 0.0008, b: 2.9}
  fishable_min_mm: 17
  night_male_factor: 1.5
model:
  family: delta-lognormal
  depth: smooth
  anisotropy: true
  share_range: false
  mesh_vertices: 100
  filled_strata: [West] # first surveyed in 2014
advice:
  reference_years: [2005, 2022]
red_flags:
  sub_areas: [South]
document:
  # True of the example alone, so `shrimp init` leaves these out.
  authors: none
  meeting: none
  contact: none
  assessment_type: full
  approach_approved: none
  last_full_assessment: none
  last_update: none
