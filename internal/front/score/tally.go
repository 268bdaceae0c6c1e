// Package score judges a federated model from sums alone: how well it predicts, at each
// site and in all, and whether the sites' columns look alike.
package score

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Tally is what is counted of a model's predictions for some rows. The Sums of two
// tallies add up to those of all their rows.
type Tally struct {
	// Classes is 0 if the model predicts a number.
	Classes int
	// Sums counts the rows by class and then by predicted class. For two classes, a
	// histogram of each one's margins may follow. For a number it has the entries below.
	Sums []float64
}

const (
	atRows = iota
	atLabels
	atSquares
	atSquaredErrors
	numberSums
)

// NewTally returns a tally of no rows.
func NewTally(classes int) Tally {
	switch classes {
	case 0:
		return Tally{0, make([]float64, numberSums)}
	case 2:
		return Tally{2, make([]float64, 2*2+2*rankBins)}
	}
	return Tally{classes, make([]float64, classes*classes)}
}

// AddClass counts a row. Of two classes, margin is the log-odds of the second.
func (t Tally) AddClass(class, predicted int, margin float64) {
	t.Sums[class*t.Classes+predicted]++
	if t.ranked() {
		place := (1 + margin/(halfMargin+math.Abs(margin))) / 2
		t.ranks(class)[max(0, min(int(place*rankBins), rankBins-1))]++
	}
}

// AddNumber counts a row. Both numbers should be measured from about the labels' mean,
// or the spread is lost to rounding.
func (t Tally) AddNumber(label, predicted float64) {
	floats.Add(t.Sums, []float64{atRows: 1, atLabels: label, atSquares: label * label, atSquaredErrors: (label - predicted) * (label - predicted)})
}

func (t Tally) ranked() bool { return t.Classes == 2 && len(t.Sums) > 2*2 }

func (t Tally) ranks(class int) []float64 { return t.Sums[2*2+class*rankBins:][:rankBins] }

// predictions counts the rows of a class by the class that was predicted for them.
func (t Tally) predictions(class int) []float64 { return t.Sums[class*t.Classes:][:t.Classes] }

// Rows is the number of rows counted.
func (t Tally) Rows() float64 {
	if t.Classes == 0 {
		return t.Sums[atRows]
	}
	return floats.Sum(t.Sums[:t.Classes*t.Classes])
}

// Accuracy is the share of the rows that were predicted rightly. Like every measure, it
// is NaN if the rows do not define it.
func (t Tally) Accuracy() float64 {
	right := 0.0
	for class := range t.Classes {
		right += t.predictions(class)[class]
	}
	return right / t.Rows()
}

// baseline is the accuracy of always guessing the commonest class.
func (t Tally) baseline() float64 {
	most := 0.0
	for class := range t.Classes {
		most = max(most, floats.Sum(t.predictions(class)))
	}
	return most / t.Rows()
}

func (t Tally) recall(class int) float64 {
	return t.predictions(class)[class] / floats.Sum(t.predictions(class))
}

// recalls are those of the classes that have rows.
func (t Tally) recalls() []float64 {
	all := make([]float64, t.Classes)
	for class := range all {
		all[class] = t.recall(class)
	}
	return slices.DeleteFunc(all, math.IsNaN)
}

func (t Tally) balancedAccuracy() float64 {
	recalls := t.recalls()
	return floats.Sum(recalls) / float64(len(recalls))
}

// auc is the chance that a row of the second class outranks one of the first. Two rows
// in one bin count as a tie.
func (t Tally) auc() float64 {
	first, second := t.ranks(0), t.ranks(1)
	var below, wins float64
	for bin := range rankBins {
		wins += second[bin] * (below + first[bin]/2)
		below += first[bin]
	}
	return wins / (below * floats.Sum(second))
}

// R2 is the share of the labels' variance that the model explains.
func (t Tally) R2() float64 {
	variation := t.Sums[atSquares] - t.Sums[atLabels]*t.Sums[atLabels]/t.Rows()
	if !(variation > t.Sums[atSquares]*t.Rows()*0x1p-52) { // Equal labels leave only rounding.
		return math.NaN()
	}
	return 1 - t.Sums[atSquaredErrors]/variation
}

// RMSE is the root of the mean squared error.
func (t Tally) RMSE() float64 { return math.Sqrt(t.Sums[atSquaredErrors] / t.Rows()) }
