- id: aliasflow
  name: aliasflow
  description: Find harmful aliases, wrong calls, broken intents, unset values and dead stores.
  entry: aliasflow check
  language: python
  # The analysis needs the whole program, so it takes folders and not the changed files.
  args: ["."]
  pass_filenames: false
  files: '(?i)\.(f|for|ftn|f77|fpp|f90|f95|f03|f08|f18|inc|h|pas|p|pp|flow)$'
