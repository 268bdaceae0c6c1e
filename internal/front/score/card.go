package score

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/front/trace"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// sets names a site's two sets of rows, in the order in which it tallies them.
var sets = [2]string{"training", "validation"}

// Card is how a model did at each site.
type Card struct {
	// classes is empty if the model predicts a number.
	classes []string
	whole   result
	sites   []result
}

type result struct {
	name    string
	tallies [len(sets)]Tally
}

// NewCard reads what the named sites sent. Each part holds the Sums of the site's
// training rows, and then those of its validation rows.
func NewCard(classes, sites []string, parts [][]float64) (*Card, error) {
	size := 2 * len(NewTally(len(classes)).Sums)
	if unranked := 2 * 2 * 2; len(classes) == 2 && len(parts[0]) == unranked {
		size = unranked
	}
	read := func(name string, sums []float64) result {
		return result{name, [2]Tally{{len(classes), sums[:size/2]}, {len(classes), sums[size/2:]}}}
	}
	c, sum := &Card{classes: classes}, make([]float64, size)
	for i, part := range parts {
		if len(part) != size {
			return nil, fmt.Errorf("%s sent %d sums of its rows, not %d", sites[i], len(part), size)
		}
		floats.Add(sum, part)
		c.sites = append(c.sites, read(sites[i], part))
	}
	c.whole = read("all", sum)
	return c, nil
}

// measure is one figure of a tally.
type measure struct {
	key, heading string
	value        float64
	show         func(float64) string
}

func (t Tally) measures() []measure {
	rows := measure{"rows", "rows", t.Rows(), count}
	if t.Classes == 0 {
		return []measure{rows, {"r2", "R²", t.R2(), fraction}, {"rmse", "RMSE", t.RMSE(), rounded}}
	}
	all := []measure{
		rows,
		{"accuracy", "accuracy", t.Accuracy(), percent},
		{"baseline", "baseline", t.baseline(), percent},
		{"balanced_accuracy", "balanced accuracy", t.balancedAccuracy(), percent},
	}
	if t.ranked() {
		all = append(all, measure{"auc", "AUC", t.auc(), fraction})
	}
	return all
}

// Describe gives the main figures in a phrase, with the rows counted by the given noun.
func (t Tally) Describe(noun string) string {
	rows := numeral.Of(int(t.Rows()), noun)
	if t.Classes == 0 {
		return fmt.Sprintf("R² %s and RMSE %s of %s", fraction(t.R2()), rounded(t.RMSE()), rows)
	}
	return fmt.Sprintf("accuracy %s of %s, against a baseline of %s", percent(t.Accuracy()), rows, percent(t.baseline()))
}

// Metrics gives the figures of all rows, under keys such as validation_accuracy.
func (c *Card) Metrics() map[string]float64 { return c.metrics(c.whole) }

// SiteMetrics gives those of each site.
func (c *Card) SiteMetrics() (all []map[string]float64) {
	for _, site := range c.sites {
		all = append(all, c.metrics(site))
	}
	return all
}

func (c *Card) metrics(r result) map[string]float64 {
	metrics := map[string]float64{}
	for set, t := range r.tallies {
		for _, m := range t.measures() {
			metrics[sets[set]+"_"+m.key] = m.value
		}
		for class, name := range c.classes {
			metrics[sets[set]+"_recall_"+name] = t.recall(class)
		}
	}
	return metrics
}

// Tables lays out each set that has rows: by class, and then by site.
func (c *Card) Tables() (tables []trace.Table) {
	for set, t := range c.whole.tallies {
		if t.Rows() > 0 && t.Classes > 0 {
			tables = append(tables, c.byClass(set))
		}
		if t.Rows() > 0 {
			tables = append(tables, c.bySite(set))
		}
	}
	return tables
}

func (c *Card) byClass(set int) trace.Table {
	t := c.whole.tallies[set]
	table := trace.Table{Title: sets[set] + " " + t.Describe("row")}
	for class, name := range c.classes {
		counts := t.predictions(class)
		if t.Classes > widestConfusion {
			table.Headings, counts = []string{"rows"}, []float64{floats.Sum(counts)}
		} else {
			table.Headings = append(table.Headings, fmt.Sprintf("predicted %q", name))
		}
		row := []string{fmt.Sprintf("class %q", name)}
		for _, n := range counts {
			row = append(row, count(n))
		}
		table.Rows = append(table.Rows, append(row, percent(t.recall(class))))
	}
	table.Headings = append(table.Headings, "recall")
	return table
}

func (c *Card) bySite(set int) trace.Table {
	table := trace.Table{Title: sets[set] + " by site"}
	for _, m := range c.whole.tallies[set].measures() {
		table.Headings = append(table.Headings, m.heading)
	}
	listed := c.sites
	if len(listed) == 1 {
		listed = nil
	} else if len(listed) > listedSites {
		table.Title += fmt.Sprintf(", for the first %d of %s", listedSites, numeral.Count(len(listed)))
		listed = listed[:listedSites]
	}
	for _, r := range slices.Concat([]result{c.whole}, listed) {
		row := []string{r.name}
		for _, m := range r.tallies[set].measures() {
			row = append(row, m.show(m.value))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// Warnings says where the model has learnt nothing, each time with the advice. A model
// whose classes were made to weigh the same is held to the baseline of that weighing.
func (c *Card) Warnings(balanced bool, advice string) (warnings []string) {
	for set, t := range slices.Backward(c.whole.tallies[:]) {
		if shortfall := t.shortfall(balanced); shortfall != "" {
			warnings = append(warnings, fmt.Sprintf("the model does no better than the baseline on the %s rows: %s; %s", sets[set], shortfall, advice))
			break
		}
	}
	training := c.whole.tallies[0]
	var missed []string
	for class, name := range c.classes {
		if training.recall(class) == 0 {
			missed = append(missed, fmt.Sprintf("%q (%s)", name, numeral.Of(int(floats.Sum(training.predictions(class))), "training row")))
		}
	}
	if len(missed) > 0 {
		warnings = append(warnings, "the model finds no row of the class "+numeral.List(len(missed), func(k int) string { return missed[k] }))
	}
	return warnings
}

func (t Tally) shortfall(balanced bool) string {
	present := len(t.recalls())
	switch {
	case t.Classes == 0 && t.R2() <= 0:
		return fmt.Sprintf("its R² is %s, and always guessing the mean gives 0", fraction(t.R2()))
	case present < 2: // Nothing can beat the baseline.
	case balanced && t.balancedAccuracy() <= 1/float64(present):
		return fmt.Sprintf("its balanced accuracy is %s, and always guessing one class gives %s", percent(t.balancedAccuracy()), percent(1/float64(present)))
	case !balanced && t.Accuracy() <= t.baseline():
		return fmt.Sprintf("its accuracy is %s, and always guessing the commonest class gives %s", percent(t.Accuracy()), percent(t.baseline()))
	}
	return ""
}

func count(n float64) string    { return numeral.Count(int(n)) }
func percent(x float64) string  { return orDash(x, strconv.FormatFloat(100*x, 'f', 1, 64)+"%") }
func fraction(x float64) string { return orDash(x, strconv.FormatFloat(x, 'f', 3, 64)) }
func rounded(x float64) string  { return orDash(x, numeral.Real(x, 5)) }

func orDash(x float64, shown string) string {
	if math.IsNaN(x) {
		return "-"
	}
	return shown
}
