package coordinator

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/payload"
)

// member is a site that hosts blocks, or is waiting to.
type member struct {
	peer *link.Peer
	// blocks are indices in the hub's layout, in the site's order.
	blocks []int
	// identity, started and statistics are from its payload.Join.
	identity   string
	started    uint64
	statistics bool
	arrived    time.Time

	asked      link.Kind
	round      payload.Round
	work       payload.Work
	rejections int
	// restoring says that its latest set-up names a checkpoint, and forgetful that it lacks that.
	restoring, forgetful bool
}

// roster knows which site hosts which block.
type roster struct {
	config *Config
	link   *link.Hub
	logger *slog.Logger
	// index finds a block by its name.
	index map[string]int

	members map[*link.Peer]*member
	order   []*member
	// candidates claim blocks whose hosts may or may not be alive.
	candidates []*member
	// hosts has each block's member, or nil. vacated has the time since when it is nil.
	hosts     []*member
	vacated   []time.Time
	vacancies int
	// awaited is the list of missing blocks that was last logged.
	awaited string
}

func newRoster(config *Config, end *link.Hub) roster {
	blocks := config.Layout.Blocks
	r := roster{
		config: config, link: end, logger: config.Logger,
		index: make(map[string]int, len(blocks)), members: map[*link.Peer]*member{},
		hosts: make([]*member, len(blocks)), vacated: slices.Repeat([]time.Time{time.Now()}, len(blocks)), vacancies: len(blocks),
	}
	if !config.Apart {
		r.logger = slog.New(slog.DiscardHandler)
	}
	for i := range blocks {
		r.index[blocks[i].Name] = i
	}
	return r
}

// consider makes a newcomer a candidate, unless its problem is not the hub's.
func (r *roster) consider(answer link.Answer) {
	var join payload.Join
	in := codec.Reader(answer.Payload)
	if join.Code(in); answer.Kind != link.Join || payload.End(in) != nil {
		r.refuse(answer.Peer, "its join is malformed")
		return
	}
	blocks, err := r.match(answer.Peer.Name(), &join)
	if err != nil {
		r.refuse(answer.Peer, err.Error())
		return
	}
	r.candidates = append(r.candidates, &member{
		peer: answer.Peer, blocks: blocks,
		identity: join.Identity, started: join.Started, statistics: join.Statistics, arrived: time.Now(),
	})
}

func (r *roster) refuse(peer *link.Peer, cause string) {
	r.logger.Warn("refused a site", "site", peer.Name(), "cause", cause)
	r.link.Refuse(peer, cause)
}

// settle admits or refuses the candidates whose case has become clear, and reports
// whether that displaced a member.
func (r *roster) settle() (displaced bool) {
	r.candidates = slices.DeleteFunc(r.candidates, func(candidate *member) bool {
		gone, err := r.rivals(candidate)
		if errors.Is(err, errUndecided) {
			return false
		} else if err != nil {
			r.refuse(candidate.peer, err.Error())
			return true
		}
		for _, m := range gone {
			r.remove(m, "another agent has taken its place")
			displaced = true
		}
		r.admit(candidate)
		return true
	})
	return displaced
}

var errUndecided = errors.New("the present host may be alive")

// rivals returns the hosts of a candidate's blocks, if all of them are gone.
func (r *roster) rivals(candidate *member) (gone []*member, err error) {
	for _, i := range candidate.blocks {
		host := r.hosts[i]
		if host == nil || slices.Contains(gone, host) {
			continue
		}
		// Only one process can hold a state folder, so the earlier one has ended.
		restarted := host.identity == candidate.identity && host.started < candidate.started
		switch heard := r.link.Heard(host.peer); {
		case restarted || time.Since(heard) > r.link.Grace():
			gone = append(gone, host)
		case heard.Sub(candidate.arrived) > r.link.Grace()/2:
			return nil, fmt.Errorf("block %q already has a live agent, at site %s", r.config.Layout.Blocks[i].Name, host.peer.Name())
		default:
			return nil, errUndecided
		}
	}
	return gone, nil
}

func (r *roster) admit(m *member) {
	r.members[m.peer], r.order = m, append(r.order, m)
	for _, i := range m.blocks {
		r.hosts[i] = m
	}
	r.vacancies -= len(m.blocks)
	r.logger.Info("a site has joined", "site", m.peer.Name(), "blocks", r.names(m.blocks))
}

func (r *roster) remove(m *member, cause string) {
	r.logger.Warn("a site has left", "site", m.peer.Name(), "cause", cause)
	r.link.Refuse(m.peer, cause)
	delete(r.members, m.peer)
	r.order = slices.DeleteFunc(r.order, func(other *member) bool { return other == m })
	now := time.Now()
	for _, i := range m.blocks {
		r.hosts[i], r.vacated[i] = nil, now
	}
	r.vacancies += len(m.blocks)
}

func (r *roster) forgetful() []*member {
	return slices.DeleteFunc(slices.Clone(r.order), func(m *member) bool { return !m.forgetful })
}

// checkAbsence logs which blocks have no live agent, and abandons the run once it
// has waited too long for them, or is out of time.
func (r *roster) checkAbsence(expired bool) error {
	if !r.config.Apart {
		return nil
	}
	missing, longest := r.missing()
	names := r.names(missing)
	if names != r.awaited && (len(missing) == 0 || longest > r.link.Grace()/4) {
		switch r.awaited = names; {
		case len(missing) == 0:
			r.logger.Info("every block has an agent")
		case r.vacancies > 0:
			r.logger.Info("waiting for agents", "blocks", names)
		default:
			r.logger.Warn("waiting for agents that have fallen silent", "blocks", names)
		}
	}
	const advice = " With state folders, the same commands carry on from here."
	switch wait := r.config.Wait; {
	case wait > 0 && longest > wait:
		return &abandonedError{hub.Failed, fmt.Sprintf("No agent has been heard from in %v for: %s.", wait, names) + advice}
	case expired && longest > r.link.Grace():
		return &abandonedError{hub.TimeLimit, fmt.Sprintf("The run reached the time limit with no agent for: %s.", names) + advice}
	}
	return nil
}

// missing returns the blocks that have no host or a silent one, and the longest that
// any has been so.
func (r *roster) missing() (blocks []int, longest time.Duration) {
	now := time.Now()
	silent := map[*member]time.Duration{}
	for _, m := range r.order {
		if silence := now.Sub(r.link.Heard(m.peer)); silence > r.link.Grace() {
			silent[m] = silence
		}
	}
	for i, host := range r.hosts {
		away, isAway := silent[host]
		if host == nil {
			away, isAway = now.Sub(r.vacated[i]), true
		}
		if isAway {
			blocks, longest = append(blocks, i), max(longest, away)
		}
	}
	return blocks, longest
}

// names lists the first few of some blocks.
func (r *roster) names(blocks []int) string {
	var names []string
	for _, i := range blocks[:min(len(blocks), namesShown)] {
		names = append(names, r.config.Layout.Blocks[i].Name)
	}
	if len(blocks) > namesShown {
		names = append(names, fmt.Sprintf("and %d more", len(blocks)-namesShown))
	}
	return strings.Join(names, ", ")
}
