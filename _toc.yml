format: jb-book
root: chapters/index
parts:
  - caption: Concepts
    chapters:
      - file: chapters/concepts/bayes
      - file: chapters/concepts/models
      - file: chapters/concepts/metropolis
  - caption: Noise in the stress
    chapters:
      - file: chapters/stress-noise/calibration
      - file: chapters/stress-noise/elastic
      - file: chapters/stress-noise/perfect
      - file: chapters/stress-noise/linear
      - file: chapters/stress-noise/power
  - caption: Noise in stress and strain
    chapters:
      - file: chapters/both-noises/calibration
      - file: chapters/both-noises/elastic
      - file: chapters/both-noises/perfect
      - file: chapters/both-noises/linear
      - file: chapters/both-noises/power
  - caption: Can you trust it?
    chapters:
      - file: chapters/trust/emcee
  - caption: Reference
    chapters:
      - file: chapters/reference/api
      - file: chapters/reference/symbols
      - file: chapters/reference/contributing
      - file: chapters/reference/bibliography
