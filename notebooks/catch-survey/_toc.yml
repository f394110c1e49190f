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
      - file: notebooks/catch-survey/inputs
      - file: notebooks/catch-survey/csa
      - file: notebooks/catch-survey/production
      - file: notebooks/catch-survey/validation
      - file: notebooks/catch-survey/advice
      - file: notebooks/outlook
      - file: notebooks/harvest
      - file: notebooks/runs
      - file: notebooks/discussion
  - caption: Reference
    chapters:
      - file: book/references
      - file: book/glossary
      - file: notebooks/provenance
