package dataset

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/text"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/scenarios"
)

const (
	modelKind   = "parley-model"
	modelFormat = 1
)

// Model is a trained network, and what is known of the columns that it reads.
type Model struct {
	Network scenarios.Network
	// Names are the features' headings and Label that of the classes, if known.
	Names []string
	Label string
}

// modelFile is a Model as it is stored.
type modelFile struct {
	Kind     string         `json:"kind"`
	Format   int            `json:"format"`
	Features []string       `json:"features,omitempty"`
	Label    string         `json:"label,omitempty"`
	Classes  []string       `json:"classes"`
	Mean     numeral.Floats `json:"mean"`
	Scale    numeral.Floats `json:"scale"`
	Hidden   int            `json:"hidden"`
	Bias     bool           `json:"bias"`
	Weights  numeral.Floats `json:"weights"`
}

// Write stores the model as JSON, with every number at full precision.
func (m *Model) Write(w io.Writer) error {
	n := m.Network
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(modelFile{
		Kind: modelKind, Format: modelFormat, Features: m.Names, Label: m.Label,
		Classes: n.Classes[:], Mean: n.Mean, Scale: n.Scale, Hidden: n.Hidden, Bias: n.Bias, Weights: n.Weights,
	})
}

// LoadModel reads what Write stored.
func LoadModel(path string) (*Model, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	m, err := parseModel(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

func parseModel(data []byte) (*Model, error) {
	content, err := text.Decode(data)
	if err != nil {
		return nil, err
	}
	var file modelFile
	err = json.Unmarshal([]byte(content), &file)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + strings.Count(content[:syntax.Offset], "\n")
		return nil, fmt.Errorf("line %d: not a whole model, as 'parley run federated --save' writes it: %w", line, err)
	}
	switch {
	case file.Kind != modelKind:
		return nil, errors.New("not a model: 'parley run federated --save' writes one")
	case file.Format > modelFormat:
		return nil, fmt.Errorf("the model has format %d, and this version of Parley reads format %d", file.Format, modelFormat)
	case err == nil:
		err = file.check()
	}
	if err != nil {
		return nil, fmt.Errorf("the model is damaged: %w", err)
	}
	return &Model{Names: file.Features, Label: file.Label, Network: scenarios.Network{
		Classes: [2]string(file.Classes), Mean: file.Mean, Scale: file.Scale, Hidden: file.Hidden, Bias: file.Bias, Weights: file.Weights,
	}}, nil
}

func (f *modelFile) check() error {
	features := len(f.Mean)
	weights := f.Hidden * (features + 1)
	if f.Bias {
		weights += f.Hidden + 1
	}
	switch {
	case f.Format < 1:
		return errors.New(`"format" is missing`)
	case len(f.Classes) != 2 || f.Classes[0] == f.Classes[1]:
		return errors.New(`"classes" must hold two different names`)
	case features == 0 || len(f.Scale) != features || f.Features != nil && len(f.Features) != features:
		return errors.New(`"mean", "scale" and "features" must have an entry for each feature`)
	case floats.HasNaN(slices.Concat(f.Mean, f.Scale, f.Weights)):
		return errors.New("a number is null")
	case slices.Min(f.Scale) <= 0:
		return errors.New(`"scale" must be above 0`)
	case f.Hidden < 1 || f.Hidden > len(f.Weights) || len(f.Weights) != weights:
		return fmt.Errorf("%d weights do not fit %d hidden units on %d features", len(f.Weights), f.Hidden, features)
	}
	return nil
}

// Read reads the rows that the model is to be applied to. It finds the features
// by their headings if both model and file have them, and else by position. Any
// row may lack its class.
func (m *Model) Read(options Options, path string) (*Table, error) {
	s, err := openSheet(path, options.Header)
	if err != nil {
		return nil, err
	}
	features := len(m.Network.Mean)
	options = s.following(options, m.Names, m.Label)
	oneToSpare := options.Columns == nil && len(s.columns) == features+1
	t, err := s.table(options, options.Label != "" || oneToSpare)
	if err != nil {
		return nil, err
	}
	if t.Features() != features {
		return nil, fmt.Errorf("%s has %s, and the model takes %d: choose them with --columns",
			path, numeral.Of(t.Features(), "column"), features)
	}
	if err := t.SetClasses(m.Network.Classes); err != nil {
		return nil, fmt.Errorf("%w; if that column holds no classes, give --label or --columns", err)
	}
	return t, nil
}
