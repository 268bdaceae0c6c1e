package train

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/front/score"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// Settings shape the model.
type Settings struct {
	Task Task
	// Classes, if set, are the only ones allowed, in the model's order.
	Classes []string
	Hidden  int
	// Decay is nil for the default.
	Decay *float64
	// Balance makes the classes weigh the same. Raw leaves numbers in their own units.
	Balance, Raw bool
	// Columns, if set, and Ignore choose among the sites' features, for a hub that reads no file.
	// Categorical are those that it expects the sites to have read as categories.
	Columns, Ignore, Categorical []string
}

// Plan is what all sites train: a model that has no layers yet, and its loss.
type Plan struct {
	Model  Model   `json:"model"`
	Hidden int     `json:"hidden"`
	Decay  float64 `json:"decay"`
	// Rows counts all training rows. Weights has what a row of each class counts for.
	Rows    int       `json:"rows"`
	Weights []float64 `json:"weights"`
	// A numeric label is fitted in standard deviations from its mean.
	LabelMean  float64 `json:"label_mean"`
	LabelScale float64 `json:"label_scale"`
	// Columns finds each feature in each site's Profile.
	Columns [][]int `json:"columns"`
}

// Study is the hub's side of a training: the plan, and what it noticed of the tables.
type Study struct {
	Plan     Plan
	settings Settings
	sites    []string
	profiles []Profile
	warnings []string
	// gaps counts the missing values of each feature.
	gaps     []int
	compared []score.Column
}

// NewStudy plans the training of the named sites.
func NewStudy(sites []string, profiles []Profile, settings Settings) (*Study, error) {
	s := &Study{settings: settings, sites: sites, profiles: profiles}
	for i := range profiles {
		if err := profiles[i].check(); err != nil {
			return nil, fmt.Errorf("%s: its account of its table is malformed: %w", sites[i], err)
		}
	}
	s.Plan.Hidden, s.Plan.Columns = settings.Hidden, make([][]int, len(sites))
	if err := s.planLabel(); err != nil {
		return nil, err
	}
	if err := s.planFeatures(); err != nil {
		return nil, err
	}
	s.warnings = append(s.warnings, score.Compare(sites, s.compared)...)
	switch {
	case settings.Decay != nil:
		s.Plan.Decay = *settings.Decay
	case s.Plan.Model.Classes == nil && settings.Hidden == 0:
		s.Plan.Decay = plainDecay
	default:
		s.Plan.Decay = usualDecay
	}
	return s, s.Plan.check()
}

func (s *Study) warn(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}

// lead is the profile whose headings and places the model keeps.
func (s *Study) lead() int {
	return max(slices.IndexFunc(s.profiles, func(p Profile) bool { return p.headed() }), 0)
}

func (p *Profile) headed() bool {
	return slices.ContainsFunc(p.Features, func(c Column) bool { return c.Name != "" })
}

func (p *Profile) check() error {
	for _, c := range append([]Column{p.Label}, p.Features...) {
		if c.Moments.Count < 0 || c.Moments.Spread < 0 || slices.ContainsFunc(c.Levels, func(l Level) bool { return l.Rows < 1 || l.Name == "" }) {
			return fmt.Errorf("%s has impossible figures", c.title())
		}
	}
	if p.Places == nil {
		return errors.New("it has no places")
	}
	return p.Places.Check(len(p.Features))
}

// across is one column at every site.
type across []*Column

// moments pools those of all sites.
func (a across) moments() (pooled score.Moments) {
	for _, c := range a {
		pooled = pooled.Pool(c.Moments)
	}
	return pooled
}

// levels pools those of all sites, in the order of their keys: numbers first, by size.
func (a across) levels() (pooled []Level, rows int) {
	index := map[string]int{}
	for _, c := range a {
		for _, level := range c.Levels {
			key := dataset.Key(level.Name)
			if _, seen := index[key]; !seen {
				index[key], pooled = len(pooled), append(pooled, Level{Name: level.Name})
			}
			pooled[index[key]].Rows += level.Rows
			rows += level.Rows
		}
	}
	size := func(key string) float64 {
		if value, err := strconv.ParseFloat(key, 64); err == nil {
			return value
		}
		return math.Inf(1)
	}
	slices.SortFunc(pooled, func(a, b Level) int {
		first, second := dataset.Key(a.Name), dataset.Key(b.Name)
		return cmp.Or(cmp.Compare(size(first), size(second)), strings.Compare(first, second))
	})
	return pooled, rows
}

// first finds a site at which the column is of some kind, or gives -1.
func (a across) first(kind dataset.Kind) int {
	return slices.IndexFunc(a, func(c *Column) bool { return c.Kind == kind })
}

// wordy finds a site at which the column cannot be read as numbers, or gives -1.
func (a across) wordy() int { return slices.IndexFunc(a, func(c *Column) bool { return !c.Numeric }) }

// compare notes a numeric column for the comparison of sites.
func (s *Study) compare(title string, columns across) {
	compared := score.Column{Title: title}
	for _, c := range columns {
		compared.Sites = append(compared.Sites, c.Moments)
	}
	s.compared = append(s.compared, compared)
}

// standard gives the mean and the scale of a numeric column.
func (a across) standard() (mean, scale float64) {
	pooled := a.moments()
	if pooled.Spread <= rounding*math.Abs(pooled.Mean) {
		return pooled.Mean, 1
	}
	return pooled.Mean, pooled.Spread
}

func (p *Plan) check() error {
	m := &p.Model
	if err := m.checkColumns(); err != nil {
		return err
	}
	switch {
	case p.Hidden < 0 || p.Rows < 1 || len(p.Weights) != len(m.Classes) || m.Classes == nil && !(p.LabelScale > 0):
		return errors.New("the plan is malformed")
	case !(p.Decay >= 0):
		return fmt.Errorf("the weight decay must be at least 0, not %v", p.Decay)
	case p.Hidden > maxWeights || p.size() > maxWeights:
		return fmt.Errorf("with %s, %s and %s, the model has more than the limit of %s weights: leave out columns with --ignore",
			numeral.Of(m.inputs(), "input"), numeral.Of(p.Hidden, "hidden unit"), numeral.Of(m.outputs(), "output"), numeral.Count(maxWeights))
	}
	return nil
}
