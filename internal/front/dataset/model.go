package dataset

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/scenarios"
)

// Every stored model has this kind. The paper's network has the first format.
const (
	ModelKind   = "parley-model"
	modelFormat = 1
)

// Model is a trained network, and what is known of the columns that it reads.
type Model struct {
	Network scenarios.Network
	Layout
}

// modelFile is a Model as it is stored.
type modelFile struct {
	Kind     string         `json:"kind"`
	Format   int            `json:"format"`
	Features []string       `json:"features,omitempty"`
	Label    string         `json:"label,omitempty"`
	Places   *Places        `json:"places,omitempty"`
	Classes  []string       `json:"classes"`
	Mean     numeral.Floats `json:"mean"`
	Scale    numeral.Floats `json:"scale"`
	Hidden   int            `json:"hidden"`
	Bias     bool           `json:"bias"`
	Weights  numeral.Floats `json:"weights"`
}

// Write stores the model as JSON, with every number at full precision.
func (m *Model) Write(w io.Writer) error {
	n, places := m.Network, m.Places
	if places != nil && places.usual() {
		places = nil
	}
	return WriteJSON(w, modelFile{
		Kind: ModelKind, Format: modelFormat, Features: m.Names, Label: m.Label, Places: places,
		Classes: n.Classes[:], Mean: n.Mean, Scale: n.Scale, Hidden: n.Hidden, Bias: n.Bias, Weights: n.Weights,
	})
}

// Model reads what Model.Write stored.
func (s *Stored) Model() (*Model, error) {
	var file modelFile
	if err := s.Decode(&file, file.check); err != nil {
		return nil, err
	}
	return &Model{Layout: Layout{file.Features, file.Label, file.Places}, Network: scenarios.Network{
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
	return f.Places.Check(features)
}

// Read reads the rows that the model is to be applied to. It finds the features
// by their headings if both model and file have them, and else by position. Any
// row may lack its class.
func (m *Model) Read(options Options, path string) (*Table, error) {
	s, err := openSheet(path, clues{hasHeader: options.Header, headings: m.Names})
	if err != nil {
		return nil, err
	}
	features, label, err := s.locate(options, m.Layout, len(m.Network.Mean))
	if err != nil {
		return nil, err
	}
	t, err := s.table(features, label, options.Decimal)
	if err != nil {
		return nil, err
	}
	if t.IDs, err = s.identifiers(options.IDs); err != nil {
		return nil, err
	}
	if err := t.SetClasses(m.Network.Classes); err != nil {
		return nil, fmt.Errorf("%w; if that column holds no classes, give --label or --columns", err)
	}
	return t, nil
}
