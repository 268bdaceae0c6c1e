package train

import (
	"slices"

	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/internal/text/spelling"
)

// compareTruths warns of a site whose yes and no become 1 and 0 among other numbers, and reports whether it did.
func (s *Study) compareTruths(title string, columns across) bool {
	truths := slices.IndexFunc(columns, func(c *Column) bool { return c.Kind == dataset.Words && c.Numeric })
	numbers := slices.IndexFunc(columns, func(c *Column) bool { return c.Kind == dataset.Numbers && !c.Moments.Binary() })
	if truths < 0 || numbers < 0 {
		return false
	}
	s.warn("%s holds yes and no at %s, which count as 1 and 0, but other numbers too at %s: code it in one way everywhere", title, s.sites[truths], s.sites[numbers])
	return true
}

// compareClasses warns of the site that lacks most of the others' classes, if chance cannot
// explain it: as with 0 and 1 for 0 to 4, or for 1 and 2. A site of one class shows no coding.
func (s *Study) compareClasses(title string, labels across) {
	pooled, total := labels.levels()
	var odd *Column
	var oddSite string
	var lacked []Level
	largest := 0.0
	for i, c := range labels {
		own, rows := across{c}.levels()
		find := lookup(names(own))
		absent := slices.DeleteFunc(slices.Clone(pooled), func(l Level) bool { return find(l.Name) >= 0 })
		share := 0.0
		for _, level := range absent {
			share += float64(level.Rows) / float64(total-rows)
		}
		if len(own) > 1 && share*float64(rows) >= missedRows && share >= largest {
			odd, oddSite, lacked, largest = c, s.sites[i], absent, share
		}
	}
	if odd != nil {
		s.warn("%s has the classes %s at %s, but never %s, as other sites do. Sites may truly differ, but check that they code it in one way",
			title, quoted(names(odd.Levels)), oddSite, quoted(names(lacked)))
	}
}

func names(levels []Level) (all []string) {
	for _, level := range levels {
		all = append(all, level.Name)
	}
	return all
}

// findPlaceholders warns of the sites at which a number seems to stand for a missing value.
func (s *Study) findPlaceholders(title string, columns across) {
	var found []string
	for i, c := range columns {
		if c.Placeholder.Rows > 0 {
			found = append(found, c.Placeholder.Describe()+" at "+s.sites[i])
		}
	}
	if found != nil {
		s.warn("%s", placeholderWarning(title, numeral.List(len(found), func(k int) string { return found[k] })))
	}
}

func placeholderWarning(title, found string) string {
	return title + " has " + found + ", apart from its other values: if that means missing, empty those cells"
}

// compareCategories warns of a site whose several categories no other site has, as with M and F for male and female.
func (s *Study) compareCategories(title string, columns across) {
	holders, varied := map[string]int{}, 0
	for _, c := range columns {
		for _, level := range c.Levels {
			holders[dataset.Key(level.Name)]++
		}
		if len(c.Levels) > 1 {
			varied++
		}
	}
	for i, c := range slices.Backward(columns) {
		if varied > 1 && len(c.Levels) > 1 && !slices.ContainsFunc(c.Levels, func(l Level) bool { return holders[dataset.Key(l.Name)] > 1 }) {
			s.warn("%s has no category at %s that another site has: check the spelling of %.40q, and the order of the columns", title, s.sites[i], c.Levels[0].Name)
			return
		}
	}
}

// findMisspelt warns of a category that one row has, and that is spelt nearly like a common one.
func (s *Study) findMisspelt(title string, levels []Level) {
	var common []string
	for _, level := range levels {
		if level.Rows >= commonRows {
			common = append(common, level.Name)
		}
	}
	for _, level := range levels {
		if level.Rows > 1 {
			continue
		}
		if hint := spelling.Hint(level.Name, slices.Values(common)); hint != "" {
			s.warn("%s has the category %.40q in only one training row%s", title, level.Name, hint)
			return
		}
	}
}
