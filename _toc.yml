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
      - file: notebooks/fishery
      - file: notebooks/survey
      - file: notebooks/growth
      - file: notebooks/models
      - file: notebooks/results
      - file: notebooks/validation
      - file: notebooks/production_validation # in its place, for a folder with only an index and catches
      - file: notebooks/reference_points
      - file: notebooks/traffic_lights
      - file: notebooks/advice
      - file: notebooks/outlook
      - file: notebooks/harvest
      - file: notebooks/runs
      - file: notebooks/bridge
      - file: notebooks/discussion
  - caption: Reference
    chapters:
      - file: book/references
      - file: book/glossary
      - file: notebooks/maps
      - file: notebooks/provenance
  # In the web book only, and only with `course: true` in stock.yml.
  - caption: Learn
    chapters:
      - file: notebooks/course/swept_area
      - file: notebooks/course/delay_difference
      - file: notebooks/course/laplace
      - file: notebooks/course/diagnostics
      - file: notebooks/course/biomass_to_advice
      - file: notebooks/course/collapse
      - file: notebooks/course/harvest_rule
      - file: book/yearly_update
      - file: book/own_stock
