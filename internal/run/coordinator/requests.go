package coordinator

import (
	"context"
	"errors"
	"fmt"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/payload"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// siteError is an objective's fault at a site, of which only the text arrives.
type siteError string

func (f siteError) Error() string { return string(f) }
func (siteError) Unwrap() error   { return problem.ErrAbort }

// begin starts a request to a member, and ask sends what has been written since.
func (c *coordinator) begin(m *member) *codec.Codec {
	c.coder = *codec.Writer(c.link.Withdraw(m.peer))
	return &c.coder
}

func (c *coordinator) ask(m *member, kind link.Kind) {
	if err := link.CheckSize(m.peer.Name(), len(c.coder.Data())); err != nil {
		c.unsendable = err
		return
	}
	m.asked = kind
	c.pending++
	c.link.Ask(m.peer, kind, c.coder.Data())
}

// await waits for the answers to all open requests. read, unless nil, decodes and
// checks one, and must bear being given a second after it has refused the first.
func (c *coordinator) await(ctx context.Context, read func(*member, *codec.Codec) error) error {
	if c.unsendable != nil {
		return c.unsendable
	}
	for c.pending > 0 {
		m, answer, err := c.next(ctx)
		if err == nil && m != nil {
			err = c.accept(m, answer, read)
		}
		if err != nil {
			c.withdrawAll()
			return err
		}
	}
	return nil
}

func (c *coordinator) withdrawAll() {
	for _, m := range c.roster.members {
		c.link.Withdraw(m.peer)
	}
	c.pending = 0
}

// next waits for one event. It returns a member only with an answer from it, and
// deals with newcomers and absences itself.
func (c *coordinator) next(ctx context.Context) (*member, link.Answer, error) {
	answer, err := c.link.Next(ctx)
	if err != nil {
		return nil, answer, err
	}
	if m := c.roster.members[answer.Peer]; m != nil {
		return m, answer, nil
	}
	if answer.Peer != nil {
		c.roster.consider(answer)
	}
	if c.roster.settle() {
		return nil, answer, errRegroup
	}
	if answer.Peer == nil {
		err = c.roster.checkAbsence(c.stopper.expired.Load())
	}
	return nil, answer, err
}

func (c *coordinator) accept(m *member, answer link.Answer, read func(*member, *codec.Codec) error) (err error) {
	switch answer.Kind {
	case link.Failure:
		return siteError(link.Printable(string(answer.Payload)))
	case link.Leave:
		c.roster.remove(m, link.Printable(string(answer.Payload)))
		return errRegroup
	case link.Lost:
		if m.asked != link.Setup || !m.restoring {
			return errRegroup
		}
		m.forgetful = true
	case m.asked:
		c.coder = *codec.Reader(answer.Payload)
		if read != nil {
			err = read(m, &c.coder)
		}
		if err == nil {
			err = payload.End(&c.coder)
		}
	default:
		err = errors.New("it does not answer the request")
	}

	if err == nil {
		m.rejections = 0
		c.pending--
	} else if m.rejections++; m.rejections <= maxRejections {
		c.link.Reject(m.peer, err)
	} else {
		c.roster.remove(m, "its answers are unusable: "+err.Error())
		return errRegroup
	}
	return nil
}

// gather waits until every block has an agent.
func (c *coordinator) gather(ctx context.Context) error {
	for c.roster.vacancies > 0 {
		if _, _, err := c.next(ctx); err != nil && !errors.Is(err, errRegroup) {
			return err
		}
	}
	return nil
}

// exchange sends a round's terms to the sites that have work, and fills in replies.
func (c *coordinator) exchange(ctx context.Context) error {
	terms := c.hub.Terms()
	for _, m := range c.roster.order {
		m.round.Number, m.round.Working = c.hub.Progress().Rounds+1, m.round.Working[:0]
		for place, i := range m.blocks {
			if terms[i].Task != message.Idle {
				m.round.Working = append(m.round.Working, place)
			}
		}
		if len(m.round.Working) == 0 {
			continue
		}
		out := c.begin(m)
		m.round.Code(out, len(m.blocks))
		for _, place := range m.round.Working {
			terms[m.blocks[place]].Code(out)
		}
		c.ask(m, link.Terms)
	}
	c.slowest = 0
	if err := ctx.Err(); err != nil {
		return err
	}
	return c.await(ctx, c.readReplies)
}

func (c *coordinator) readReplies(m *member, in *codec.Codec) error {
	m.work.Code(in)
	terms := c.hub.Terms()
	for _, place := range m.round.Working {
		i := m.blocks[place]
		reply := &c.replies[i]
		if reply.Code(in); in.Err() != nil {
			return in.Err()
		}
		if err := reply.Check(&terms[i]); err != nil {
			return fmt.Errorf("block %q: %w", c.Layout.Blocks[i].Name, err)
		}
		if reply.Outcome == message.Failed {
			reply.Failure = link.Printable(reply.Failure)
		}
	}
	c.slowest = max(c.slowest, m.work.Took)
	return nil
}
