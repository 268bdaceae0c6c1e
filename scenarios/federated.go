package scenarios

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/problem"
)

// Federated trains a Network on rows that stay with their agents. Of N agents,
// each is a block that minimises
//
//	1/2N · Σ (target − output)²  +  L2/2N · ‖x‖²
//
// over its training rows. The class that is rarer among all training rows has the
// target +1 and the other −1, so the classes' names have no effect on the result.
//
// Where hub and agents run apart, each process fills in the same fields, but for
// Agents, and a hub or an agent that disagrees refuses to train.
type Federated struct {
	// Agents has an entry for each agent, which is nil if another process hosts it.
	// Their blocks are named agent1, agent2 and so on.
	Agents []*Data
	// Classes names the two classes, in either order.
	Classes [2]string
	// Features is the length of a row. FeatureNames is optional: agents that give
	// names must give the same ones, which catches columns in another order.
	Features     int
	FeatureNames []string
	// Hidden and Bias shape the Network, and L2 is the weight decay. Fasiku and
	// Tang have 2 units and no bias, for which a decay of 0.1 works well.
	Hidden int
	Bias   bool
	L2     float64
	// Raw leaves the features as they are. Otherwise they get mean 0 and variance 1
	// over all training rows, from sums that the agents share.
	Raw bool
	// Seed draws the starting weights.
	Seed uint64
	// Generated says that this process's rows are made up. Agents that have such rows
	// refuse to train with agents that have real ones.
	Generated bool
}

// Data is what one agent holds. The validation rows are only counted, at the end.
type Data struct {
	Training, Validation []Row
}

// Row is one labelled observation.
type Row struct {
	Features []float64
	Class    string
}

// Trained is a network, and how it did on all the agents' rows.
type Trained struct {
	Network              Network
	Training, Validation Confusion
	// Generated is what the agents said of their rows.
	Generated bool
}

// Problem checks f and states the training as a problem, which keeps the rows.
func (f Federated) Problem() (*problem.Problem, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	p := &problem.Problem{Variables: []problem.Variable{{Name: "x", Size: f.weights(), Start: f.start()}}}
	for i, data := range f.Agents {
		block := problem.Block{
			Name:       fmt.Sprintf("agent%d", i+1),
			Variables:  []string{"x"},
			Source:     f.describe(),
			Nonsmooth:  true,
			Statistics: &problem.Statistics{Receive: f.checkSum},
		}
		if data != nil {
			if err := f.checkData(data); err != nil {
				return nil, fmt.Errorf("%s: %w", block.Name, err)
			}
			l := &learner{training: f, index: i, data: *data}
			block.Objective, block.Source = l.loss, l.digest()
			block.Statistics = &problem.Statistics{Before: l.summarise, Receive: l.prepare, After: l.count}
		}
		p.Blocks = append(p.Blocks, block)
	}
	return p, nil
}

// Trained reads a result's Variables["x"], SumBefore and SumAfter. If the run was
// cut short and has no SumAfter, the confusion matrices count no rows.
func (f Federated) Trained(x, sumBefore, sumAfter []float64) (*Trained, error) {
	network, err := f.network(sumBefore)
	if err != nil {
		return nil, err
	}
	if len(x) != f.weights() {
		return nil, fmt.Errorf("the network has %d weights, not %d", f.weights(), len(x))
	}
	if len(sumAfter) != 0 && len(sumAfter) != confusionCounts {
		return nil, fmt.Errorf("the agents sent %d counts of their rows, not %d", len(sumAfter), confusionCounts)
	}
	network.Weights = slices.Clone(x)
	trained := &Trained{Network: network, Generated: sumBefore[atGenerated] > 0}
	matrices := []*Confusion{&trained.Training, &trained.Validation}
	for i, count := range sumAfter {
		matrices[i/4][i/2%2][i%2] = int(count)
	}
	return trained, nil
}

// inputs is the number of weights of one hidden unit.
func (f Federated) inputs() int {
	if f.Bias {
		return f.Features + 1
	}
	return f.Features
}

func (f Federated) weights() int {
	if f.Bias {
		return f.Hidden*(f.inputs()+1) + 1
	}
	return f.Hidden * (f.inputs() + 1)
}

// start makes the hidden units mirror each other in pairs, with output weights of
// opposite signs. A pair is then a linear function, so every row reaches the
// output and either class can be predicted, whatever the data. Small hidden
// weights let the data, and not the draw, choose the units' directions.
// Large output weights keep their signs while the units turn round.
func (f Federated) start() []float64 {
	random := stream(f.Seed, "weights")
	x := make([]float64, f.weights())
	output := x[f.Hidden*f.inputs():]
	direction := make([]float64, f.Features)
	for k := range f.Hidden {
		sign := 1 - 2*float64(k%2)
		for j := range direction {
			if sign > 0 {
				direction[j] = random.NormFloat64() * hiddenNorm / math.Sqrt(float64(f.Features))
			}
			x[k*f.inputs()+j] = sign * direction[j]
		}
		output[k] = sign * outputWeight
	}
	return x
}

func (f Federated) check() error {
	switch {
	case len(f.Agents) == 0:
		return errors.New("training needs at least one agent")
	case f.Classes[0] == f.Classes[1]:
		return fmt.Errorf("training needs two classes, but both are named %q", f.Classes[0])
	case f.Features < 1:
		return fmt.Errorf("training needs at least one feature, not %d", f.Features)
	case len(f.FeatureNames) != 0 && len(f.FeatureNames) != f.Features:
		return fmt.Errorf("%d features have %d names", f.Features, len(f.FeatureNames))
	case f.Hidden < 1:
		return fmt.Errorf("the network needs at least one hidden unit, not %d", f.Hidden)
	case f.Hidden > maxWeights || f.Features > maxWeights || f.weights() > maxWeights:
		return fmt.Errorf("%d hidden units on %d features need more than the limit of %d weights", f.Hidden, f.Features, maxWeights)
	case !(f.L2 >= 0) || math.IsInf(f.L2, 0):
		return fmt.Errorf("the weight decay must be finite and at least 0, not %v", f.L2)
	}
	return nil
}

func (f Federated) checkData(data *Data) error {
	if len(data.Training) == 0 {
		return errors.New("it has no training rows")
	}
	for i, row := range data.Training {
		if err := f.checkRow(row); err != nil {
			return fmt.Errorf("training row %d: %w", i+1, err)
		}
	}
	for i, row := range data.Validation {
		if err := f.checkRow(row); err != nil {
			return fmt.Errorf("validation row %d: %w", i+1, err)
		}
	}
	return nil
}

func (f Federated) checkRow(row Row) error {
	if len(row.Features) != f.Features {
		return fmt.Errorf("it has %d features, not %d", len(row.Features), f.Features)
	}
	if !slices.Contains(f.Classes[:], row.Class) {
		return fmt.Errorf("the class %q is neither %q nor %q", row.Class, f.Classes[0], f.Classes[1])
	}
	for j, value := range row.Features {
		if !(math.Abs(value) <= maxFeature) {
			return fmt.Errorf("feature %d is %v, which is not within ±%v", j+1, value, maxFeature)
		}
	}
	return nil
}
