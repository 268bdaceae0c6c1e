package train

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/score"
	"github.com/parley-opt/parley/internal/front/trace"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// Outcome is a trained model, and all that there is to say of it.
type Outcome struct {
	Model *Model
	// Card is nil if the run was cut short before the sites could count.
	Card    *score.Card
	Metrics map[string]float64
	// Coefficients is nil for a network.
	Coefficients *Coefficients
	Account      trace.Account
}

// Conclude reads the result of the plan's problem.
func (s *Study) Conclude(result *parley.Result) (*Outcome, error) {
	b, err := s.Plan.basis(result.SumBefore)
	if err != nil {
		return nil, err
	}
	o := &Outcome{Model: s.Plan.model(b, result.Variables["x"]), Metrics: map[string]float64{}}
	o.Account.Notes = []string{s.describeModel()}
	if result.SumAfter != nil {
		if o.Card, err = score.NewCard(o.Model.Classes, s.sites, result.PartsAfter); err != nil {
			return nil, err
		}
		o.Metrics, o.Account.Tables = o.Card.Metrics(), o.Card.Tables()
		o.Account.Warnings = o.Card.Warnings(s.settings.Balance, s.advice())
	}
	o.Account.Warnings = append(o.Account.Warnings, s.warnings...)
	s.accountForGaps(o)
	if s.Plan.Hidden == 0 {
		o.Coefficients = o.Model.coefficients()
		o.Account.Tables = slices.Insert(o.Account.Tables, 0, o.Coefficients.table())
	}
	return o, nil
}

func (s *Study) advice() string {
	if s.Plan.Model.Classes == nil || s.settings.Balance {
		return "check --label, or try --hidden"
	}
	return "check --label, or try --balance or --hidden"
}

// describeModel names the label and the features, so that a column which should not be one shows.
func (s *Study) describeModel() string {
	m, kind, label := &s.Plan.Model, "linear model", s.profiles[s.lead()].Label
	if s.Plan.Hidden > 0 {
		kind = "network of " + numeral.Of(s.Plan.Hidden, "hidden unit")
	}
	predicts := "the number in " + label.title()
	if m.Classes != nil {
		predicts = fmt.Sprintf("%d classes of %s", len(m.Classes), label.title())
	}
	return fmt.Sprintf("%s for %s, on %s (%s)", kind, predicts, numeral.Of(len(m.Features), "feature"), numeral.List(len(m.Features), m.term))
}

// accountForGaps says what was filled in, dropped or left out.
func (s *Study) accountForGaps(o *Outcome) {
	var unlabelled, incomplete int
	var index []string
	for _, p := range s.profiles {
		unlabelled, incomplete, index = unlabelled+p.Unlabelled, incomplete+p.Incomplete, append(index, p.Index...)
	}
	filled, where := o.Model.countsByFeature(s.gaps)
	note := func(count int, text string) {
		if count > 0 {
			o.Account.Notes = append(o.Account.Notes, text)
		}
	}
	note(filled, numeral.Of(filled, "missing value")+" filled with the mean: "+where)
	note(incomplete, numeral.Of(incomplete, "row")+" dropped for a missing value")
	note(unlabelled, numeral.Of(unlabelled, "row")+" dropped for a missing label")
	note(len(index), "left out the saved index "+quoted(slices.Compact(slices.Sorted(slices.Values(index)))))
	o.Metrics["filled_values"], o.Metrics["dropped_rows"] = float64(filled), float64(unlabelled+incomplete)
}

// countsByFeature adds up a count for each feature, and lists those that are not 0.
func (m *Model) countsByFeature(counts []int) (sum int, list string) {
	var items []string
	for j, count := range counts {
		if sum += count; count > 0 {
			items = append(items, numeral.Count(count)+" in "+m.title(j))
		}
	}
	return sum, numeral.List(len(items), func(k int) string { return items[k] })
}

// term names the j-th feature in a list or a table.
func (m *Model) term(j int) string {
	if name := m.Features[j].Name; name != "" {
		return strings.Join(strings.Fields(name), " ")
	}
	return m.title(j)
}
