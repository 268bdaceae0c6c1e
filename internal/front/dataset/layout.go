package dataset

import (
	"errors"
	"fmt"
	"slices"

	"github.com/parley-opt/parley/internal/text/numeral"
)

// Layout is what a model knows of its columns, so that it can find them in another file.
type Layout struct {
	// Names are the features' headings and Label that of the label, if there was a header.
	Names []string
	Label string
	// Places may be nil.
	Places *Places
}

// Places are where the columns stood, counted from 1, in a row of Width cells.
type Places struct {
	Features []int `json:"features"`
	Label    int   `json:"label"`
	Width    int   `json:"width"`
}

// layout leaves out the row names, which a file with no header would lack too.
func (s *sheet) layout(features []int, label int) Layout {
	l, skipped := Layout{Names: s.names(features)}, 0
	if label < 0 {
		return l
	}
	if s.hasHeader() {
		skipped = min(s.columns[0], label, slices.Min(features))
	}
	l.Label, l.Places = s.name(label), &Places{Label: label + 1 - skipped, Width: s.width - skipped}
	for _, column := range features {
		l.Places.Features = append(l.Places.Features, column+1-skipped)
	}
	return l
}

// Title names the j-th feature in a sentence.
func (l Layout) Title(j int) string {
	name, place := "", j+1
	if l.Names != nil {
		name = l.Names[j]
	}
	if l.Places != nil {
		place = l.Places.Features[j]
	}
	return Title(name, place)
}

// Places are those of so many features in a file with no header, as far as options that are
// all numbers show them. Otherwise it is nil.
func (o Options) Places(features int) *Places {
	label, ok := Numbered(o.Label)
	columns, numbered := Numbered(o.Columns...)
	ignored, ignoredByNumber := Numbered(o.Ignore...)
	if !numbered || !ignoredByNumber || !ok && o.Label != "" {
		return nil
	}
	p := &Places{Width: slices.Max(slices.Concat(label, columns, ignored, []int{features + len(ignored) + 1}))}
	if ok {
		p.Label = label[0]
	} else if columns != nil {
		return nil // The label is the last of who knows how many.
	}
	if columns == nil {
		columns, _ = Numbered(fmt.Sprintf("1-%d", p.Width))
	}
	if p.Features = without(columns, append(ignored, p.Label)...); !ok && len(p.Features) > features {
		p.Features, p.Label = p.Features[:features], p.Features[features]
	}
	if p.Check(features) != nil {
		return nil
	}
	return p
}

// Check reports places that do not suit a model of so many features. Nil suits any.
func (p *Places) Check(features int) error {
	if p == nil {
		return nil
	}
	outside := func(place int) bool { return place < 1 || place > p.Width }
	if len(p.Features) != features || slices.ContainsFunc(p.Features, outside) || outside(p.Label) || slices.Contains(p.Features, p.Label) {
		return errors.New(`"places" must have a column for each feature and another for the label, all within its width`)
	}
	return nil
}

// usual reports that the features came in order, and then the label.
func (p *Places) usual() bool {
	return p.Width == len(p.Features)+1 && p.Label == p.Width && slices.IsSorted(p.Features)
}

// among finds the places in some columns: those of the training file, those less the
// label, or the features alone. It gives -1 for no label, and nil if none of these fits.
func (p *Places) among(columns []int) (features []int, label int) {
	label, ordered := -1, slices.Sorted(slices.Values(p.Features))
	for _, place := range p.Features {
		switch len(columns) {
		case p.Width:
			label = columns[p.Label-1]
		case p.Width - 1:
			if place > p.Label {
				place--
			}
		case len(p.Features):
			place = 1 + slices.Index(ordered, place)
		default:
			return nil, -1
		}
		features = append(features, columns[place-1])
	}
	return features, label
}

// locate finds a model's count features, and its label or else -1. It goes by the options, then
// by headings if both model and file have them, and else by position.
func (s *sheet) locate(options Options, l Layout, count int) (features []int, label int, err error) {
	options = s.following(options, l.Names, l.Label)
	aside, err := s.findAll(slices.Concat(options.Ignore, options.IDs))
	if err != nil {
		return nil, 0, err
	}
	if options.Columns == nil && l.Places != nil {
		features, label = s.placed(l.Places, aside)
		if given, err := s.find(options.Label); features != nil && (options.Label == "" || err == nil && given == label) {
			return features, label, nil
		}
	}
	if options.Columns == nil {
		options.Ignore = slices.Concat(options.Ignore, options.IDs)
	}
	oneToSpare := options.Columns == nil && len(without(s.columns, aside...)) == count+1
	if features, label, err = s.choose(options, options.Label != "" || oneToSpare); err == nil && len(features) != count {
		err = fmt.Errorf("%s has %s, and the model takes %d: choose them with --columns", s.path, numeral.Of(len(features), "column"), count)
	}
	return features, label, err
}

// placed fits the places to the sheet. Its last columns may be empty or mere separators,
// and those set aside may or may not have been in the training file.
func (s *sheet) placed(p *Places, aside []int) (features []int, label int) {
	var all []int
	for column := range max(s.width, s.rows[0].Width) {
		if !s.hasHeader() || slices.Contains(s.columns, column) && !savedIndex.MatchString(s.name(column)) {
			all = append(all, column)
		}
	}
	filled := slices.DeleteFunc(slices.Clone(all), func(column int) bool { return column >= s.width })
	for _, columns := range [][]int{all, filled, without(all, aside...), without(filled, aside...)} {
		if features, label = p.among(columns); features != nil && len(without(aside, append(features, label)...)) == len(aside) {
			return features, label
		}
	}
	return p.among(filled)
}

// identifiers gives the chosen columns as they are written.
func (s *sheet) identifiers(choices []string) (ids []Column, err error) {
	columns, err := s.findAll(choices)
	for _, column := range columns {
		id := s.blank(column, FreeText)
		for _, r := range s.rows {
			id.Words = append(id.Words, r.Cell(column))
		}
		ids = append(ids, id)
	}
	return ids, err
}
