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

func (p Portion) of(rows int) int {
	if p.Rows > 0 {
		return p.Rows
	}
	if p.Share == 0 {
		p.Share = float64(paperTraining) / paperRows
	}
	return max(1, int(math.Round(p.Share*float64(rows))))
}

// Deal draws the training rows by the seed, and deals both them and the rest,
// which validate, evenly to so many agents.
func (t *Table) Deal(agents int, train Portion, seed uint64) ([]*scenarios.Data, error) {
	training := train.of(len(t.Rows))
	if training > len(t.Rows) {
		return nil, fmt.Errorf("%s has %s, and --train asks for %d", t.Path, numeral.Of(len(t.Rows), "row"), training)
	}
	if training < agents {
		return nil, fmt.Errorf("%s: %s cannot be dealt to %d agents: lower --agents, or raise --train",
			t.Path, numeral.Of(training, "training row"), agents)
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
