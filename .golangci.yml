version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - containedctx
    - copyloopvar
    - errorlint
    - gocognit
    - gocritic
    - gosec
    - intrange
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    errcheck:
      exclude-functions:
        - (*database/sql.Tx).Rollback
    gocognit:
      min-complexity: 25
    gosec:
      excludes:
        - G101 # Takes the names of error codes and headers for credentials.
        - G104 # errcheck does this.
        - G117 # Takes every answer that carries a token for a leak.
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling
    rules:
      # Test servers run programs, and open files and ports, that the test chose.
      - path: (_test\.go|^tests/|^internal/(testkit|benchmark)/)
        linters: [gosec]
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/postern-id/postern]
