package site

import (
	"errors"
	"fmt"
	"math"

	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/run/payload"
	"github.com/parley-opt/parley/internal/run/state"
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
		if err := s.checkSetup(place, &setup.Blocks[place]); err != nil {
			return fmt.Errorf("%w: block %q: %w", errMalformed, s.block(place).Name, err)
		}
	}
	if s.Folder != nil {
		if err := s.Folder.Bind(setup.Run); err != nil {
			return err
		}
	}

	s.setups, s.agents = setup.Blocks, make([]*agent.Agent, len(s.Blocks))
	for place := range s.agents {
		journal, err := s.journal(place, &setup)
		if err != nil {
			s.agents = nil
			return err
		}
		s.agents[place] = agent.New(s.block(place), s.setups[place], journal)
		// A run that is out of time still needs real values at the point that it returns.
		s.agents[place].HaltWhen(func() bool { return s.link.Hurried() && s.terms[place].Task != message.Evaluate })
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
func (s *site) journal(place int, setup *payload.Setup) (journal agent.Journal, err error) {
	var past state.Past
	if name := s.block(place).Name; s.Folder != nil {
		if past, err = s.Folder.Past(name); err != nil {
			return nil, err
		}
		if journal = s.Folder.Journal(name); setup.Replay {
			journal = past.Replayed(journal)
		} else {
			journal = past.CarriedOn(journal, setup.Spent[place])
		}
	}
	if setup.WantSamples {
		var samples payload.Samples
		for x, result := range past.All() {
			if !math.IsNaN(result.Value) {
				samples.Points, samples.Values = append(samples.Points, x), append(samples.Values, result.Value)
			}
		}
		samples.Code(&s.out, s.setups[place].Size())
	}
	return journal, nil
}

// checkSetup holds the hub to the site's own bounds, so that nothing on the bus can
// have a black box run outside them.
func (s *site) checkSetup(place int, setup *message.Setup) error {
	entries := s.Layout.Blocks[s.Blocks[place]].Entries
	if err := setup.Check(len(entries)); err != nil {
		return err
	}
	for k, entry := range entries {
		if setup.Lower[k] < s.Layout.Lower[entry] || setup.Upper[k] > s.Layout.Upper[entry] {
			return errors.New("the set-up has wider bounds than this site's problem")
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
