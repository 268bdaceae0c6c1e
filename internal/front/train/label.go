package train

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/parley-opt/parley/internal/front/dataset"
)

// planLabel decides the task, and finds the classes.
func (s *Study) planLabel() error {
	var labels across
	lead := s.lead()
	for i := range s.profiles {
		label, ours := &s.profiles[i].Label, &s.profiles[lead].Label
		if labels = append(labels, label); label.Name != "" && !dataset.SameHeading(label.Name, ours.Name) {
			s.warn("the label is %s at %s, but %s at %s: see --label", label.title(), s.sites[i], ours.title(), s.sites[lead])
		}
	}
	s.Plan.Model.Label = labels[lead].Name
	title := "the label, " + labels[lead].title() + ","
	unlisted := slices.IndexFunc(labels, func(c *Column) bool { return c.Levels == nil })
	wordy, task := labels.wordy(), s.task(labels, unlisted < 0)
	s.findPlaceholders(title, labels)
	merged := s.compareTruths(title, labels)
	switch {
	case wordy >= 0 && unlisted >= 0 && s.settings.Task == "":
		return fmt.Errorf("%s holds classes at %s, but numbers at %s: check the order of the columns, and --label", title, s.sites[wordy], s.sites[unlisted])
	case task == Classification && unlisted >= 0:
		return fmt.Errorf("%s takes its label for a number: give it --task classification too", s.sites[unlisted])
	case task == Classification:
		if coded := labels.first(dataset.Numbers); wordy >= 0 && coded >= 0 {
			s.warn("%s holds words at %s, but numbers at %s: they count as different classes", title, s.sites[wordy], s.sites[coded])
		} else if !merged {
			s.compareClasses(title, labels)
		}
		return s.planClasses(title, labels)
	case wordy >= 0:
		return fmt.Errorf("%s holds words at %s, and a regression needs numbers", title, s.sites[wordy])
	case s.settings.Balance:
		return fmt.Errorf("--balance weighs classes, and %s is taken for a number: see --task", title)
	case labels.moments().Spread == 0:
		return fmt.Errorf("%s has the same value in every training row: see --label", title)
	}
	if few := slices.IndexFunc(labels, (*Column).likeClasses); few >= 0 && unlisted >= 0 && s.settings.Task == "" {
		s.warn("%s looks like classes at %s, but is taken for a number, as at %s: check the order of the columns, or give --task", title, s.sites[few], s.sites[unlisted])
	}
	s.Plan.Rows = labels.moments().Count
	s.Plan.LabelMean, s.Plan.LabelScale = labels.standard()
	s.compare(title, labels)
	return nil
}

func (c *Column) likeClasses() bool {
	return c.Levels != nil && c.Moments.Count >= commonRows*len(c.Levels)
}

// task takes a label for classes if it has words, two values, or a few whole numbers that repeat.
func (s *Study) task(labels across, listed bool) Task {
	levels, rows := labels.levels()
	codes := len(levels) <= dataset.MostCodes && rows >= 2*len(levels) &&
		!slices.ContainsFunc(levels, func(l Level) bool { return strings.Contains(l.Name, ".") })
	switch {
	case s.settings.Task != "":
		return s.settings.Task
	case labels.wordy() >= 0 || listed && (len(levels) <= 2 || codes):
		return Classification
	}
	return Regression
}

func (s *Study) planClasses(title string, labels across) (err error) {
	levels, rows := labels.levels()
	if s.settings.Classes != nil {
		if levels, err = s.givenClasses(labels); err != nil {
			return err
		}
	}
	if len(levels) < 2 {
		return fmt.Errorf("%s holds only the class %.40q, and training needs two: see --label", title, levels[0].Name)
	} else if len(levels) > dataset.MostLevels {
		return fmt.Errorf("%s holds more than the limit of %d classes: see --label and --task", title, dataset.MostLevels)
	}
	p := &s.Plan
	var lone []string
	for _, level := range levels {
		weight := 1.0
		if s.settings.Balance {
			weight = float64(rows) / float64(len(levels)*level.Rows)
		}
		p.Model.Classes, p.Weights = append(p.Model.Classes, level.Name), append(p.Weights, weight)
		if level.Rows == 1 {
			lone = append(lone, level.Name)
		}
	}
	if p.Rows = rows; lone != nil {
		s.warn("only one training row has the class %s: is it misspelt?", quoted(lone))
	}
	return nil
}

// givenClasses counts the rows of the classes that the settings name.
func (s *Study) givenClasses(labels across) ([]Level, error) {
	find, levels := lookup(s.settings.Classes), make([]Level, len(s.settings.Classes))
	for i, label := range labels {
		for _, level := range label.Levels {
			k := find(level.Name)
			if k < 0 {
				return nil, fmt.Errorf("%s has the class %.40q, which --classes does not name", s.sites[i], level.Name)
			}
			levels[k].Rows += level.Rows
		}
	}
	for k, name := range s.settings.Classes {
		if levels[k].Name = name; levels[k].Rows == 0 {
			return nil, fmt.Errorf("no site has a training row of the class %.40q", name)
		}
	}
	return levels, nil
}

// ParseClasses reads two names or more, with commas between them.
func ParseClasses(text string) ([]string, error) {
	names := strings.Split(text, ",")
	for i := range names {
		names[i] = strings.TrimSpace(names[i])
	}
	if len(names) < 2 || slices.Contains(names, "") || len(keys(names)) != len(names) {
		return nil, errors.New("want two different names or more, such as low,medium,high")
	}
	return names, nil
}
