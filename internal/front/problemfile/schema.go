package problemfile

import _ "embed"

// Schema is the JSON Schema of a problem file, for editors. It describes the
// plain spelling of each value, and leaves names and formulas to [Read].
//
//go:embed schema.json
var Schema string
