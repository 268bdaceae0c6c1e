package parley

import (
	"slices"
	"strings"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// fit puts a fit in the user's names and units. The point is as it was searched for.
func (r *run) fit(outcome *hub.FitOutcome, point []float64) *Fit {
	if outcome == nil {
		return nil
	}
	deviations := slices.Clone(outcome.StandardErrors)
	for j, scale := range r.config.Layout.AsStated().Scales {
		if scale.Origin != 0 {
			deviations[j] *= scale.Plain(point[j]) // That of a logarithm is a relative one.
		} else if scale.Factor != 0 {
			deviations[j] *= scale.Factor
		}
	}
	return &Fit{
		Residuals: slices.Clone(outcome.Residuals), StandardErrors: r.variables(deviations),
		Undetermined: r.entryNames(outcome.Undetermined), Held: r.entryNames(outcome.Held), Note: r.fitNote(outcome, point),
	}
}

func (r *run) entryNames(entries []int) (names []string) {
	for _, j := range entries {
		names = append(names, r.config.Layout.EntryName(j))
	}
	return names
}

// fitNote accounts for every standard error that is missing.
func (r *run) fitNote(fit *hub.FitOutcome, point []float64) string {
	var sentences []string
	name := r.config.Layout.EntryName
	if fit.Lack != "" {
		sentences = append(sentences, "There are no standard errors: "+fit.Lack+".")
	}
	if n := len(fit.Undetermined); n > 0 {
		names := numeral.List(n, func(k int) string { return name(fit.Undetermined[k]) })
		sentences = append(sentences, "The data do not determine "+names+": other values would fit as well.")
	}
	if n := len(fit.Held); n > 0 && fit.Lack == "" {
		names := numeral.List(n, func(k int) string { return name(fit.Held[k]) + " (" + r.holder(fit.Held[k], point) + ")" })
		sentences = append(sentences, "No standard error applies to "+names+".")
		if n+len(fit.Undetermined) < len(point) {
			sentences = append(sentences, "The other errors take what is held as exact.")
		}
	}
	return strings.Join(sentences, " ")
}

// holder says what keeps entry j in place.
func (r *run) holder(j int, point []float64) string {
	switch l := r.config.Layout; {
	case l.Lower[j] == l.Upper[j]:
		return "held by equal bounds"
	case l.Lattice.At(j).Discrete():
		return "held to discrete values"
	case point[j] == l.Lower[j]:
		return "held by its lower bound"
	case point[j] == l.Upper[j]:
		return "held by its upper bound"
	case point[j] == 0 && l.L1[j] > 0:
		return "held at 0 by l1"
	}
	return "held by constraints"
}
