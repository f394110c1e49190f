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
      - file: notebooks/survey-index/model
      - file: notebooks/survey-index/validation
      - file: notebooks/survey-index/status
      - file: notebooks/survey-index/red_flags
      - file: notebooks/harvest
      - file: notebooks/runs
      - file: notebooks/discussion
  - caption: Reference
    chapters:
      - file: book/references
      - file: book/glossary
      - file: notebooks/provenance
