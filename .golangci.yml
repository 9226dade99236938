version: "2"
issues: {max-issues-per-linter: 0, max-same-issues: 0}
linters:
  default: standard
  enable: [bodyclose, copyloopvar, depguard, errorlint, exhaustive, gocognit, intrange, lll, misspell, nilerr, revive, unconvert, unparam]
  settings:
    # The layers of docs/development.md. An import of a higher one that is not listed here is a cycle.
    depguard:
      rules:
        jobs:
          files: ["${base-path}/internal/job/**", "!$test"]
          deny:
            - {pkg: github.com/hvacbridge/hvacbridge$, desc: Imports point down}
            - {pkg: github.com/hvacbridge/hvacbridge/cmd, desc: Imports point down}
        assemble:
          files: ["${base-path}/internal/assemble/**", "!$test"]
          deny:
            - {pkg: github.com/hvacbridge/hvacbridge/internal/job, desc: Imports point down}
        output:
          files: ["${base-path}/internal/output/**", "!$test"]
          deny:
            - {pkg: github.com/hvacbridge/hvacbridge/internal/job, desc: Imports point down}
            - {pkg: github.com/hvacbridge/hvacbridge/internal/assemble, desc: Imports point down}
        scenarios:
          files: ["${base-path}/scenarios/**", "!$test"]
          deny:
            - {pkg: github.com/hvacbridge/hvacbridge/internal/assemble, desc: A scenario only describes}
            - {pkg: github.com/hvacbridge/hvacbridge/internal/output, desc: A scenario only describes}
            - {pkg: github.com/hvacbridge/hvacbridge/controller/cloud, desc: A scenario only describes}
        parts:
          files: ["${base-path}/bridge/**", "${base-path}/controller/**", "${base-path}/trigger/**", "${base-path}/sim/**", "${base-path}/fmu/**", "${base-path}/weather/**", "${base-path}/crypto/**", "${base-path}/internal/signal/**", "${base-path}/internal/mapping/**", "${base-path}/internal/fmi/**", "${base-path}/internal/adaptive/**", "${base-path}/internal/tariff/**", "${base-path}/internal/foresight/**", "${base-path}/internal/localloop/**", "${base-path}/internal/stage/**", "${base-path}/internal/plan/**", "${base-path}/internal/legacy/**", "${base-path}/internal/network/**", "${base-path}/internal/inject/**", "!$test", "!${base-path}/bridge/trnsys/**"]
          deny:
            - {pkg: github.com/hvacbridge/hvacbridge/internal/assemble, desc: Imports point down}
            - {pkg: github.com/hvacbridge/hvacbridge/internal/output, desc: Imports point down}
            - {pkg: github.com/hvacbridge/hvacbridge/scenarios, desc: Imports point down}
        model-free:
          files: ["${base-path}/controller/**", "${base-path}/trigger/**", "${base-path}/internal/adaptive/**", "${base-path}/internal/plan/**", "!$test"]
          deny:
            - {pkg: github.com/hvacbridge/hvacbridge/sim/reference, desc: It must not know a plant}
            - {pkg: github.com/hvacbridge/hvacbridge/sim/energyplus, desc: It must not know a plant}
            - {pkg: github.com/hvacbridge/hvacbridge/fmu, desc: It must not know a plant}
            - {pkg: github.com/hvacbridge/hvacbridge/weather, desc: It must not know a plant}
            - {pkg: github.com/hvacbridge/hvacbridge/bridge, desc: It must not know a plant}
        crypto:
          files: ["${base-path}/crypto/**", "!$test"]
          deny:
            - {pkg: github.com/hvacbridge/hvacbridge/sim, desc: It knows nothing of buildings}
            - {pkg: github.com/hvacbridge/hvacbridge/controller, desc: It knows nothing of buildings}
        ground:
          files: ["${base-path}/internal/input/**", "${base-path}/internal/learn/**", "${base-path}/internal/base/**", "!$test"]
          deny:
            - {pkg: github.com/hvacbridge/hvacbridge/bridge, desc: Imports point down}
            - {pkg: github.com/hvacbridge/hvacbridge/controller, desc: Imports point down}
            - {pkg: github.com/hvacbridge/hvacbridge/trigger, desc: Imports point down}
            - {pkg: github.com/hvacbridge/hvacbridge/sim, desc: Imports point down}
            - {pkg: github.com/hvacbridge/hvacbridge/fmu, desc: Imports point down}
            - {pkg: github.com/hvacbridge/hvacbridge/weather, desc: Imports point down}
            - {pkg: github.com/hvacbridge/hvacbridge/crypto, desc: Imports point down}
            - {pkg: github.com/hvacbridge/hvacbridge/internal/signal, desc: Imports point down}
            - {pkg: github.com/hvacbridge/hvacbridge/internal/adaptive, desc: Imports point down}
            - {pkg: github.com/hvacbridge/hvacbridge/internal/output, desc: Imports point down}
            - {pkg: github.com/hvacbridge/hvacbridge/scenarios, desc: Imports point down}
        lattigo:
          files: ["$all", "!${base-path}/crypto/**"]
          deny:
            - {pkg: github.com/tuneinsight/lattigo, desc: Only crypto imports it}
    exhaustive:
      default-signifies-exhaustive: true
    lll:
      line-length: 130
    gocognit:
      min-complexity: 30
    misspell:
      ignore-rules: [modelled, labelled, cancelled]
  exclusions:
    presets: [std-error-handling]
    rules:
      - {linters: [staticcheck], text: "It serves only this module"}
      # A key's tags cannot be split, and a message is easier to find in one piece.
      - {linters: [lll], path: _test\.go}
      - {linters: [lll], source: '`|"[^"]{70,}"'}
formatters:
  enable: [gofmt]
