package site

import (
	"errors"
	"fmt"
	"iter"
	"math"

	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/run/payload"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

func (s *site) setUp() error {
	var setup payload.Setup
	setup.Code(&s.in)
	s.in.Require(len(setup.Blocks) == len(s.Blocks))
	if err := s.decoded(); err != nil {
		return err
	}
	for place := range setup.Blocks {
		if err := s.checkSetup(place, &setup.Blocks[place], setup.Scales[place]); err != nil {
			return fmt.Errorf("%w: block %q: %w", errMalformed, s.block(place).Name, err)
		}
	}
	if s.Folder != nil {
		if err := s.Folder.Bind(setup.Run); err != nil {
			return err
		}
	}

	s.setups, s.scales, s.agents = setup.Blocks, setup.Scales, make([]*agent.Agent, len(s.Blocks))
	for place := range s.agents {
		journal, err := s.journal(place, &setup)
		if err != nil {
			s.agents = nil
			return err
		}
		// A run that is out of time still needs real values at the point that it returns.
		block, needed := s.block(place), func() bool { return s.terms[place].Task == message.Evaluate }
		if block.Pool {
			block = s.StandIn(block, func() bool { return s.parting.Load() || s.link.Hurried() }, needed)
		}
		if s.Folder != nil {
			block = s.Folder.Witness(block)
		}
		s.agents[place] = agent.New(inCoordinates(block, s.scales[place]), s.setups[place], journal)
		s.agents[place].HaltWhen(func() bool { return s.parting.Load() || s.link.Hurried() && !needed() })
	}
	if err := s.restore(setup.From); err != nil {
		s.agents = nil
		return err
	}
	s.Logger.Debug("set up by the hub", "site", s.Name, "checkpoint", setup.From.Serial)
	return nil
}

// journal returns a block's journal, or nil. If the hub wants the block's earlier
// evaluations, it adds them to the answer.
func (s *site) journal(place int, setup *payload.Setup) (agent.Journal, error) {
	var journal agent.Journal
	var earlier state.Past
	if name := s.block(place).Name; s.Folder != nil {
		past, err := s.Folder.Past(name)
		if err != nil {
			return nil, err
		}
		j := agentJournal{plain: s.Folder.Journal(name), scales: s.scales[place]}
		if earlier = s.Folder.Reused(name); setup.Replay {
			j.plain, j.spent = past.Replayed(j.plain), setup.Spent[place]
		} else {
			earlier, j.spent = earlier.Then(past), past.Spent(setup.Spent[place])
		}
		j.earlier = s.usable(place, earlier, true)
		journal = j
	}
	if setup.WantSamples {
		s.sendSamples(place, s.usable(place, earlier, false))
	}
	return journal, nil
}

// usable lists the earlier evaluations that lie within the bounds, in the agent's coordinates.
// A model learns from values beyond them too, unless a variable that is now fixed differs there.
func (s *site) usable(place int, earlier state.Past, beyond bool) iter.Seq2[[]float64, agent.Evaluation] {
	setup, scales, count := &s.setups[place], s.scales[place], s.Layout.Blocks[s.Blocks[place]].Count()
	return func(yield func([]float64, agent.Evaluation) bool) {
		for x, result := range earlier.All() {
			if len(x) != setup.Size() || result.Outputs != nil && len(*result.Outputs) != count {
				continue
			}
			u := scales.Searched(x)
			fits := payload.Finite(u)
			for j := range u {
				inside := setup.Lower[j] <= u[j] && u[j] <= setup.Upper[j]
				fits = fits && (inside || beyond && setup.Lower[j] < setup.Upper[j] && !math.IsNaN(result.Value))
			}
			if fits && !yield(u, result) {
				return
			}
		}
	}
}

func (s *site) sendSamples(place int, earlier iter.Seq2[[]float64, agent.Evaluation]) {
	size, count := s.setups[place].Size(), s.Layout.Blocks[s.Blocks[place]].Count()
	var samples payload.Samples
	for u, result := range earlier {
		if status.Fails(result.Value, s.block(place).LargeValues) {
			continue
		}
		if samples.Points = append(samples.Points, u); result.Outputs != nil {
			samples.Values = append(samples.Values, *result.Outputs...)
		} else {
			samples.Values = append(samples.Values, result.Value)
		}
	}
	surplus := max(len(samples.Points)-max(mostSampleNumbers/(size+count), 1), 0)
	samples.Points, samples.Values = samples.Points[surplus:], samples.Values[surplus*count:]
	samples.Code(&s.out, size, count)
}

// checkSetup holds the hub to the site's own bounds, so that nothing on the bus can
// have a black box run outside them.
func (s *site) checkSetup(place int, setup *message.Setup, scales layout.Scales) error {
	entries := s.Layout.Blocks[s.Blocks[place]].Entries
	if err := setup.Check(len(entries)); err != nil {
		return err
	}
	lower, upper := scales.Plain(setup.Lower), scales.Plain(setup.Upper)
	for k, entry := range entries {
		if lower[k] < s.Layout.Lower[entry] || upper[k] > s.Layout.Upper[entry] {
			return errors.New("the set-up has wider bounds than this site's problem")
		}
		if own := s.Layout.Lattice.At(entry); !own.Admits(setup.Lattice.At(k)) || own.Discrete() && len(scales) > 0 && scales[k].Origin != 0 {
			return errors.New("the set-up allows values that this site's problem rules out")
		}
	}
	return nil
}

func (s *site) checkpointName(at payload.Checkpoint) string {
	return fmt.Sprintf("%s.%d", s.Checkpoints, at.Serial%2)
}

func (s *site) restore(from payload.Checkpoint) error {
	if from == (payload.Checkpoint{}) {
		return nil
	}
	if s.Folder == nil {
		return errLost
	}
	data, err := s.Folder.Load(s.checkpointName(from))
	if err != nil && !errors.Is(err, state.ErrUnusable) {
		return err
	}
	c := codec.Reader(data)
	var stored payload.Checkpoint
	if stored.Code(c); stored != from {
		return errLost
	}
	for _, a := range s.agents {
		a.Code(c)
	}
	if payload.End(c) != nil {
		return errLost
	}
	return nil
}

func (s *site) save() error {
	var at payload.Checkpoint
	at.Code(&s.in)
	s.in.Require(s.Folder != nil)
	if err := s.decoded(); err != nil {
		return err
	}
	c := codec.Writer(nil)
	at.Code(c)
	for _, a := range s.agents {
		a.Code(c)
	}
	return s.Folder.Save(s.checkpointName(at), c.Data())
}
