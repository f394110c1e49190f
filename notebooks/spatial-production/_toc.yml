format: jb-book
root: book/index
parts:
  - chapters:
      - file: notebooks/abstract
      - file: notebooks/summary
  - caption: Assessment
    numbered: 2
    chapters:
      - file: notebooks/introduction
      - file: notebooks/data
      - file: notebooks/spatial-production/biomass
      - file: notebooks/spatial-production/predictors
      - file: notebooks/spatial-production/production
      - file: notebooks/spatial-production/validation
      - file: notebooks/spatial-production/history
      - file: notebooks/spatial-production/advice
      - file: notebooks/outlook
      - file: notebooks/harvest
      - file: notebooks/runs
      - file: notebooks/discussion
  - caption: Reference
    chapters:
      - file: book/references
      - file: book/glossary
      - file: notebooks/provenance
