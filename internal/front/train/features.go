package train

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// planFeatures matches the sites' columns with the lead's, and makes a feature of each that can be one.
func (s *Study) planFeatures() error {
	lead := &s.profiles[s.lead()]
	matches := make([][]int, len(s.profiles))
	for i := range matches {
		var err error
		if matches[i], err = s.match(i); err != nil {
			return err
		}
	}
	s.findIdleChoices("columns", s.settings.Columns)
	s.findIdleChoices("ignore", s.settings.Ignore)
	s.findIdleChoices("categorical", s.settings.Categorical)
	m := &s.Plan.Model
	m.Places = &dataset.Places{Label: lead.Places.Label, Width: lead.Places.Width}
	for j := range lead.Features {
		if !s.wanted(&lead.Features[j]) {
			continue
		}
		columns := make(across, len(matches))
		for i := range matches {
			columns[i] = &s.profiles[i].Features[matches[i][j]]
		}
		feature, err := s.feature(&lead.Features[j], columns)
		if err != nil {
			return err
		} else if feature == nil {
			continue
		}
		m.Features, m.Places.Features = append(m.Features, *feature), append(m.Places.Features, lead.Places.Features[j])
		gaps := 0
		for i, c := range columns {
			s.Plan.Columns[i], gaps = append(s.Plan.Columns[i], matches[i][j]), gaps+c.Missing
		}
		s.gaps = append(s.gaps, gaps)
	}
	if len(m.Features) == 0 {
		return errors.New("no column can be a feature: each is empty, ignored, or has words that hardly repeat")
	}
	return nil
}

// findIdleChoices warns of the hub's choices that name no site's feature. It has no file in which to check them.
func (s *Study) findIdleChoices(flag string, choices []string) {
	for _, p := range s.profiles {
		for _, c := range p.Features {
			choices = slices.DeleteFunc(slices.Clone(choices), c.answersTo)
		}
	}
	if len(choices) > 0 {
		s.warn("the hub's --%s names %s, which no site offers as a feature", flag, quoted(choices))
	}
}

func (s *Study) wanted(c *Column) bool {
	return (s.settings.Columns == nil || slices.ContainsFunc(s.settings.Columns, c.answersTo)) && !slices.ContainsFunc(s.settings.Ignore, c.answersTo)
}

// answersTo reports whether a choice is the column's heading, or its number or a range that holds it.
func (c *Column) answersTo(choice string) bool {
	choice = strings.TrimSpace(choice)
	if _, numericHeading := dataset.Numbered(c.Name); numericHeading || c.Name == "0" || dataset.SameHeading(choice, c.Name) {
		return dataset.SameHeading(choice, c.Name)
	}
	places, _ := dataset.Numbered(choice)
	return slices.Contains(places, c.Place)
}

// match finds each of the lead's columns at a site: by heading if both have them, and else in order.
func (s *Study) match(site int) ([]int, error) {
	lead := s.lead()
	ours, theirs := s.profiles[lead].Features, s.profiles[site].Features
	byHeading := s.profiles[site].headed()
	if !byHeading && len(ours) != len(theirs) {
		return nil, fmt.Errorf("%s has no header and %s, but %s has %d", s.sites[site], numeral.Of(len(theirs), "feature"), s.sites[lead], len(ours))
	}
	matches, taken := make([]int, len(ours)), make([]bool, len(theirs))
	var lacking *Column
	for j := range ours {
		k := 0
		for k < len(theirs) && (taken[k] || byHeading && !dataset.SameHeading(theirs[k].Name, ours[j].Name)) {
			k++
		}
		if matches[j] = k; k < len(theirs) {
			taken[k] = true
		} else if lacking == nil && s.wanted(&ours[j]) {
			lacking = &ours[j]
		}
	}
	var spare []string
	for k := range theirs {
		if !taken[k] && s.wanted(&theirs[k]) {
			spare = append(spare, theirs[k].Name)
			s.warn("%s of %s is left out, since %s has none", theirs[k].title(), s.sites[site], s.sites[lead])
		}
	}
	if lacking != nil {
		return nil, s.errLacking(site, lacking, spare)
	}
	return matches, nil
}

// errLacking explains a column of the lead's that a site lacks. spare has the headings that match none of the lead's.
func (s *Study) errLacking(site int, c *Column, spare []string) error {
	has, name := s.sites[s.lead()]+" has "+c.title(), s.sites[site]
	switch {
	case dataset.SameHeading(c.Name, s.profiles[site].Label.Name):
		return fmt.Errorf("%s as a feature, and %s as the label: give both the same --label", has, name)
	case spare != nil:
		return fmt.Errorf("%s, which is no feature at %s, where %s found no match: give a column one heading everywhere, or leave it out with --ignore", has, name, quoted(spare))
	}
	return fmt.Errorf("%s, which is no feature at %s: leave it out with --ignore", has, name)
}

// feature makes one of a column, or gives nil with a warning.
func (s *Study) feature(lead *Column, columns across) (*Feature, error) {
	title, f := lead.title(), &Feature{Name: lead.Name}
	levels, rows := columns.levels()
	text, numbers, wordy := columns.first(dataset.FreeText), columns.first(dataset.Numbers), columns.wordy()
	switch {
	case text >= 0:
		s.warn("%s is left out: its words hardly repeat at %s, like names or ids", title, s.sites[text])
		return nil, nil
	case numbers >= 0 && slices.ContainsFunc(s.settings.Categorical, lead.answersTo):
		return nil, fmt.Errorf("%s is --categorical at the hub, but not at %s: each agent reads its own file, so give it --categorical too", title, s.sites[numbers])
	case wordy >= 0 && numbers >= 0:
		return nil, fmt.Errorf("%s holds numbers at %s, but words at %s: check the order of the columns, or give all sites --categorical or --ignore for it",
			title, s.sites[numbers], s.sites[wordy])
	case rows == 0 && columns.moments().Count == 0:
		s.warn("%s is left out: it has no value in any training row", title)
		return nil, nil
	}
	if empty := columns.first(dataset.Empty); empty >= 0 {
		s.warn("%s has no value at %s", title, s.sites[empty])
	}
	if wordy >= 0 {
		for _, level := range levels {
			f.Categories, f.Shares = append(f.Categories, level.Name), append(f.Shares, float64(level.Rows)/float64(rows))
		}
		s.compareCategories(title, columns)
		s.findMisspelt(title, levels)
		return f, nil
	}
	if slices.ContainsFunc(columns, func(c *Column) bool { return c.LikeID }) {
		s.warn("%s", IDWarning(title))
	}
	if slices.ContainsFunc(columns, func(c *Column) bool { return !c.LikeID }) { // Ids differ between sites, of course.
		s.compare(title, columns)
	}
	s.findPlaceholders(title, columns)
	s.compareTruths(title, columns)
	if f.Mean, f.Scale = columns.standard(); s.settings.Raw {
		f.Scale, f.Spread = 1, f.Scale
	}
	return f, nil
}

// IDWarning is the warning of a column that dataset.LikeID has found.
func IDWarning(title string) string {
	return title + " looks like an id, and is used as a feature: if it is one, leave it out with --ignore"
}

func quoted(words []string) string {
	return numeral.List(len(words), func(k int) string { return fmt.Sprintf("%.40q", words[k]) })
}
