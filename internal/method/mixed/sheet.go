package mixed

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/method/joint"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/message"
)

// sheet has the points at which one round wants each block's real values, and then those values.
// Agents remember all that they have paid for, so to ask again costs nothing.
type sheet struct {
	region *region.Region
	centre joint.Point
	pages  []page
}

// page is one block's part of a sheet. Each question lists the entries that differ from the centre.
type page struct {
	questions [][]model.Move
	places    map[string]int
	answers   [][]float64
	// evaluations is the block's count after answering.
	evaluations int
}

func newSheet(problem *region.Region, centre joint.Point) sheet {
	return sheet{problem, centre, make([]page, len(problem.Blocks))}
}

func (s *sheet) question(block int, x []float64) (moves []model.Move, key []byte) {
	entries := s.region.Blocks[block].Entries
	s.region.Watch.Spend(len(entries))
	for k, j := range entries {
		if x[j] != s.centre.X[j] {
			moves = append(moves, model.Move{Entry: k, To: x[j]})
			key = binary.LittleEndian.AppendUint64(binary.AppendUvarint(key, uint64(k)), math.Float64bits(x[j]))
		}
	}
	return moves, key
}

// ask notes that a block's values are wanted at its part of x.
func (s *sheet) ask(block int, x []float64) {
	p := &s.pages[block]
	moves, key := s.question(block, x)
	if _, asked := p.places[string(key)]; asked || len(moves) == 0 {
		return
	}
	if p.places == nil {
		p.places = map[string]int{}
	}
	p.places[string(key)], p.questions = len(p.questions), append(p.questions, moves)
}

func (s *sheet) askAll(x []float64) {
	for i := range s.pages {
		s.ask(i, x)
	}
}

func (s *sheet) blank() bool {
	return !slices.ContainsFunc(s.pages, func(p page) bool { return len(p.questions) > 0 })
}

func (s *sheet) terms(block int, terms *message.Terms) {
	b, questions, advice := &s.region.Blocks[block], s.pages[block].questions, &terms.Advice
	if len(questions) == 0 {
		return
	}
	terms.Task, terms.Point, terms.Width = message.Bracket, b.Gather(terms.Point, s.centre.X), model.Width{All: b.Count(), Used: len(b.Used)}
	for _, moves := range questions {
		if len(moves) == 1 {
			advice.Moves = append(advice.Moves, moves[0])
			continue
		}
		first := len(advice.Points)
		advice.Points = append(advice.Points, terms.Point...)
		for _, move := range moves {
			advice.Points[first+move.Entry] = move.To
		}
	}
}

// hear takes the answers.
func (s *sheet) hear(replies []message.Reply) {
	for i := range s.pages {
		p, b, rows := &s.pages[i], &s.region.Blocks[i], replies[i].Report.Outputs.Rows
		if p.answers = make([][]float64, len(p.questions)); len(p.questions) == 0 || replies[i].Outcome != message.Done {
			continue
		}
		p.evaluations = replies[i].Account.Evaluations
		for _, single := range [...]bool{true, false} { // a reply has the Moves first
			for k, moves := range p.questions {
				if (len(moves) == 1) != single {
					continue
				}
				if row := rows[:b.Count()]; model.Finite(model.Pick(row, b.Used), len(b.Used)) {
					p.answers[k] = slices.Clone(row)
				}
				rows = rows[b.Count():]
			}
		}
	}
}

// row returns all a block's values at a point that was asked for, or nil if it failed there.
func (s *sheet) row(block int, x []float64) []float64 {
	if moves, key := s.question(block, x); len(moves) > 0 {
		p := &s.pages[block]
		return p.answers[p.places[string(key)]]
	}
	return s.centre.Outputs[block]
}

// values returns those of a row that the formulas use.
func (s *sheet) values(block int, x []float64) []float64 {
	return model.Pick(s.row(block, x), s.region.Blocks[block].Used)
}

// point returns a point that all blocks were asked for.
func (s *sheet) point(x []float64) joint.Point {
	p := joint.Point{X: slices.Clone(x), Outputs: make([][]float64, len(s.pages))}
	for i := range s.pages {
		p.Outputs[i] = s.row(i, x)
	}
	return p
}
