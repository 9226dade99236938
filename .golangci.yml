version: "2"
linters:
  default: standard
  enable: [bodyclose, copyloopvar, errorlint, gocognit, intrange, misspell, nilerr, revive, unconvert, unparam]
  settings:
    gocognit:
      min-complexity: 30
    misspell:
      ignore-rules: [modelled, labelled, cancelled]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
