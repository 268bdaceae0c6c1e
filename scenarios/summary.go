package scenarios

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
)

// A summary is what an agent adds to the sum taken before training. These are its
// entries. "First" and "second" class refer to the order of their names.
const (
	atTerms      = iota // a checksum of what all must agree on
	atNamed             // 1 if the agent names its features
	atNames             // a checksum of those names, or 0
	atFirstRows         // the number of rows in the first class
	atSecondRows        // and in the second
	atTieBreak          // from the first agent alone: 1 if it opens with a row of the second class
	atGenerated         // 1 if the rows are made up
	atMoments           // from here on, the moments of each feature, which are 0 if Raw
)

// summarise gives an agent's summary of its training rows.
func (f Federated) summarise(agent int) []float64 {
	rows := f.Agents[agent].Training
	summary := make([]float64, atMoments, f.summarySize())
	summary[atTerms] = f.terms()
	if len(f.FeatureNames) > 0 {
		summary[atNamed], summary[atNames] = 1, f.names()
	}
	if f.Generated {
		summary[atGenerated] = 1
	}
	first := f.sortedClasses()[0]
	for _, row := range rows {
		if row.Class == first {
			summary[atFirstRows]++
		} else {
			summary[atSecondRows]++
		}
	}
	if agent == 0 && rows[0].Class != first {
		summary[atTieBreak] = 1
	}
	if f.Raw {
		return summary[:f.summarySize()]
	}
	column := make([]float64, len(rows))
	for j := range f.Features {
		for i, row := range rows {
			column[i] = row.Features[j]
		}
		summary = appendMoments(summary, column)
	}
	return summary
}

// network gives all of the Network but its weights, from the sum of the summaries.
func (f Federated) network(sum []float64) (Network, error) {
	if err := f.checkSum(sum); err != nil {
		return Network{}, err
	}
	n := Network{
		Classes: f.sortedClasses(),
		Mean:    make([]float64, f.Features),
		Scale:   slices.Repeat([]float64{1}, f.Features),
		Hidden:  f.Hidden,
		Bias:    f.Bias,
	}
	if cmp.Or(sum[atSecondRows]-sum[atFirstRows], sum[atTieBreak]) > 0 {
		slices.Reverse(n.Classes[:])
	}
	if f.Raw {
		return n, nil
	}
	for j := range f.Features {
		moments := sum[atMoments+j*momentsSize:][:momentsSize]
		n.Mean[j], n.Scale[j] = meanAndScale(moments, sum[atFirstRows]+sum[atSecondRows])
	}
	return n, nil
}

// Moments reads one of a result's PartsBefore: that agent's number of training rows, and
// a feature's mean and standard deviation among them. If Raw, it gives no rows.
func (f Federated) Moments(part []float64, feature int) (rows int, mean, deviation float64) {
	if f.Raw || len(part) != f.summarySize() || part[atFirstRows]+part[atSecondRows] < 1 {
		return 0, 0, 0
	}
	n := part[atFirstRows] + part[atSecondRows]
	mean, deviation = meanAndDeviation(part[atMoments+feature*momentsSize:][:momentsSize], n)
	return int(n), mean, deviation
}

// checkSum relies on this: unless all checksums are equal, some differ from their mean.
func (f Federated) checkSum(sum []float64) error {
	classes := f.sortedClasses()
	switch {
	case len(sum) == 0:
		return errors.New("the agents have not summed their rows")
	case len(sum) > atGenerated && sum[atGenerated] != 0 && sum[atGenerated] != float64(len(f.Agents)):
		return fmt.Errorf("%v of the %d agents would train on generated rows, and the others on real ones: give each agent its --data", sum[atGenerated], len(f.Agents))
	case len(sum) != f.summarySize() || sum[atTerms] != f.terms()*float64(len(f.Agents)):
		return fmt.Errorf("not all agents train with the settings given here: %s", f.describe())
	case len(f.FeatureNames) > 0 && sum[atNames] != f.names()*sum[atNamed]:
		return fmt.Errorf("not all agents have the features %q, in that order", f.FeatureNames)
	case slices.ContainsFunc(sum, notWhole):
		return errors.New("the agents' sums are not whole numbers")
	}
	for i, rows := range sum[atFirstRows : atSecondRows+1] {
		if rows < 1 {
			return fmt.Errorf("no agent has a training row of the class %q", classes[i])
		}
	}
	return nil
}

func (f Federated) summarySize() int {
	return atMoments + f.Features*momentsSize
}

func (f Federated) sortedClasses() [2]string {
	slices.Sort(f.Classes[:])
	return f.Classes
}

func (f Federated) describe() string {
	return fmt.Sprintf("%d agents, classes %q, %d features, %d hidden units, bias %t, weight decay %v, raw inputs %t",
		len(f.Agents), f.sortedClasses(), f.Features, f.Hidden, f.Bias, f.L2, f.Raw)
}

func (f Federated) terms() float64 {
	return float64(crc32.ChecksumIEEE([]byte(f.describe())))
}

func (f Federated) names() float64 {
	return float64(crc32.ChecksumIEEE(bytes.ToLower(fmt.Appendf(nil, "%q", f.FeatureNames))))
}
