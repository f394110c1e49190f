format: jb-book
root: book/index
parts:
  - chapters:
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
      - file: notebooks/reference_points
      - file: notebooks/traffic_lights
      - file: notebooks/advice
      - file: notebooks/bridge
  - caption: Reference
    chapters:
      - file: book/references
      - file: book/glossary
      - file: notebooks/maps
      - file: notebooks/provenance
