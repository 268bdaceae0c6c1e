package dataset

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/scenarios"
)

// Portion says how many of a table's rows train: a number of Rows, or else a
// Share of them. The zero value is the paper's share.
type Portion struct {
	Rows  int
	Share float64
}

// ParsePortion reads "1000" or "80%".
func ParsePortion(text string) (Portion, error) {
	if rows, err := strconv.Atoi(text); err == nil && rows > 0 {
		return Portion{Rows: rows}, nil
	}
	number, isShare := strings.CutSuffix(text, "%")
	if percent, err := strconv.ParseFloat(number, 64); err == nil && isShare && percent > 0 && percent <= 100 {
		return Portion{Share: percent / 100}, nil
	}
	return Portion{}, errors.New("want a number of rows such as 1000, or a share such as 80%")
}

// String spells the portion as ParsePortion reads it.
func (p Portion) String() string {
	if p.Rows > 0 {
		return strconv.Itoa(p.Rows)
	}
	return fmt.Sprintf("%.6g%%", 100*p.Share)
}

func (p Portion) of(rows int) int {
	if p.Rows > 0 {
		return p.Rows
	}
	if p.Share == 0 {
		p.Share = float64(paperTraining) / paperRows
	}
	return max(1, int(math.Round(p.Share*float64(rows))))
}

// dealt is the number of training rows, if a file has them and each agent gets one.
func (p Portion) dealt(path string, rows, agents int) (int, error) {
	training := p.of(rows)
	if training > rows {
		return 0, fmt.Errorf("%s has %s, and --train asks for %d", path, numeral.Of(rows, "row"), training)
	}
	if training < agents {
		return 0, fmt.Errorf("%s: %s cannot be dealt to %d agents: lower --agents, or raise --train",
			path, numeral.Of(training, "training row"), agents)
	}
	return training, nil
}

// Deal draws the training rows by the seed, and deals both them and the rest,
// which validate, evenly to so many agents.
func (t *Table) Deal(agents int, train Portion, seed uint64) ([]*scenarios.Data, error) {
	training, err := train.dealt(t.Path, len(t.Rows), agents)
	if err != nil {
		return nil, err
	}
	rows := slices.Clone(t.Rows)
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	hands := make([]*scenarios.Data, agents)
	for k := range hands {
		hand := func(rows []scenarios.Row) []scenarios.Row {
			return rows[k*len(rows)/agents : (k+1)*len(rows)/agents]
		}
		hands[k] = &scenarios.Data{Training: hand(rows[:training]), Validation: hand(rows[training:])}
	}
	return hands, nil
}

// Hand is one agent's share of a Frame's rows.
type Hand struct{ Training, Validation []int }

// Deal draws the same share of each class for training, and at least one row, and deals
// both them and the rest evenly to so many agents. classes names each row's, or is nil.
func (f *Frame) Deal(agents int, train Portion, seed uint64, classes []string) ([]Hand, error) {
	rows := len(f.Lines)
	training, err := train.dealt(f.Path, rows, agents)
	if err != nil {
		return nil, err
	}
	// The classes come in the order of the draw, so their names have no effect.
	var groups [][]int
	index := map[string]int{}
	for _, row := range rand.New(rand.NewPCG(seed, 0)).Perm(rows) {
		class := ""
		if classes != nil {
			class = classes[row]
		}
		if _, seen := index[class]; !seen {
			index[class], groups = len(groups), append(groups, nil)
		}
		groups[index[class]] = append(groups[index[class]], row)
	}
	var all Hand
	for _, group := range groups {
		// Rounding the running total carries each class's remainder over to the next.
		due := math.Round(float64(training) * float64(len(all.Training)+len(all.Validation)+len(group)) / float64(rows))
		take := min(max(int(due)-len(all.Training), 1), len(group))
		all.Training, all.Validation = append(all.Training, group[:take]...), append(all.Validation, group[take:]...)
	}
	hands := make([]Hand, agents)
	for i, row := range all.Training {
		hands[i%agents].Training = append(hands[i%agents].Training, row)
	}
	for i, row := range all.Validation {
		hands[i%agents].Validation = append(hands[i%agents].Validation, row)
	}
	return hands, nil
}
