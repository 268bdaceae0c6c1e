package train

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/front/score"
)

// Task is what is predicted. None leaves it to the label.
type Task string

// The tasks.
const (
	Classification Task = "classification"
	Regression     Task = "regression"
)

// Site is the only holder of its rows.
type Site struct {
	Profile Profile
	frame   *dataset.Frame
	rows    dataset.Hand
}

// Profile is all that a site tells of its table before the run.
type Profile struct {
	Label    Column          `json:"label"`
	Features []Column        `json:"features"`
	Places   *dataset.Places `json:"places"`
	// Index, Unlabelled and Incomplete are those of the dataset.Frame.
	Index      []string `json:"index"`
	Unlabelled int      `json:"unlabelled"`
	Incomplete int      `json:"incomplete"`
}

// Column sums up a column's training rows. Missing and Placeholder count among all rows.
type Column struct {
	Name    string        `json:"name"`
	Place   int           `json:"place"`
	Kind    dataset.Kind  `json:"kind"`
	Missing int           `json:"missing"`
	Moments score.Moments `json:"moments"`
	// Numeric says that its cells can be read as numbers, as yes and no can.
	Numeric     bool                `json:"numeric"`
	LikeID      bool                `json:"like_id"`
	Placeholder dataset.Placeholder `json:"placeholder,omitzero"`
	// Levels are the categories, or the values of a label that may be classes.
	Levels []Level `json:"levels"`
}

// Level is a category or a class, and its number of training rows.
type Level struct {
	Name string `json:"name"`
	Rows int    `json:"rows"`
}

func (c *Column) title() string { return dataset.Title(c.Name, c.Place) }

// NewSites deals a frame to so many sites.
func NewSites(frame *dataset.Frame, count int, task Task, share dataset.Portion, seed uint64) ([]*Site, error) {
	classes, err := possibleClasses(frame, task)
	if err != nil {
		return nil, err
	}
	hands, err := frame.Deal(count, share, seed, classes)
	if err != nil {
		return nil, err
	}
	sites := make([]*Site, count)
	for i, hand := range hands {
		p := Profile{Label: describe(frame.Label, classes, hand), Places: frame.Places, Index: frame.Index}
		for j := range frame.Features {
			column := &frame.Features[j]
			categories := column.Words
			if column.Kind == dataset.FreeText { // It may be people's names.
				categories = nil
			}
			p.Features = append(p.Features, describe(column, categories, hand))
		}
		if i == 0 {
			p.Unlabelled, p.Incomplete = frame.Unlabelled, frame.Incomplete
		}
		sites[i] = &Site{p, frame, hand}
	}
	return sites, nil
}

// possibleClasses gives each row's class, or nil if this site alone shows that the label is a number.
func possibleClasses(frame *dataset.Frame, task Task) ([]string, error) {
	label := frame.Label
	where := frame.Path + ": the label, " + dataset.Title(label.Name, label.Place) + ","
	switch {
	case task == Regression && label.Numbers == nil:
		return nil, fmt.Errorf("%s holds words, and a regression needs numbers: see --label", where)
	case task == Regression:
		return nil, nil
	case task == Classification || label.Kind == dataset.Words:
		if classes := label.Classes(dataset.MostLevels); classes != nil {
			return classes, nil
		}
		return nil, fmt.Errorf("%s holds more than the limit of %d classes: see --label and --task", where, dataset.MostLevels)
	case label.Kind == dataset.FreeText:
		return nil, fmt.Errorf("%s holds words that hardly repeat: name the classes' column with --label", where)
	case slices.ContainsFunc(label.Numbers, func(value float64) bool { return value != math.Trunc(value) }):
		return label.Classes(2), nil
	}
	return label.Classes(dataset.MostCodes), nil
}

// describe sums up a column, with the levels of the given words, which may be nil.
func describe(column *dataset.Column, words []string, hand dataset.Hand) Column {
	c := Column{Name: column.Name, Place: column.Place, Kind: column.Kind, Numeric: column.Numbers != nil}
	var values, own []float64
	counts := map[string]int{}
	for i, row := range slices.Concat(hand.Training, hand.Validation) {
		if column.Missing(row) {
			c.Missing++
			continue
		}
		if c.Numeric {
			own = append(own, column.Numbers[row])
		}
		if i < len(hand.Training) && c.Numeric {
			values = append(values, column.Numbers[row])
		}
		if i < len(hand.Training) && words != nil {
			counts[words[row]]++
		}
	}
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		c.Levels = append(c.Levels, Level{name, counts[name]})
	}
	c.Moments, c.LikeID = score.Measure(values), c.Kind == dataset.Numbers && dataset.LikeID(c.Name, values)
	if c.Kind == dataset.Numbers {
		c.Placeholder = dataset.FindPlaceholder(own)
	}
	return c
}
