// Package link makes requests and answers between a hub and its sites reliable,
// over a transport that loses, repeats and reorders messages and limits their
// size. A request or an answer is a frame, and travels as one or more packets.
//
// The hub drives: it has at most one request open with each site, and polls until
// it has the answer. A site works on each request once, and repeats the answer for
// as long as it is asked. docs/protocol.md has the details.
package link

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"time"
)

// CheckSize returns an error for a payload that the other end would drop, however
// often it was sent.
func CheckSize(site string, size int) error {
	if size <= MaxFrame {
		return nil
	}
	return fmt.Errorf("the blocks of site %s need a frame of %d MiB, and the limit is %d MiB: spread them over more sites, or give each fewer variables",
		site, (size-1)>>20+1, MaxFrame>>20)
}

// Transport carries packets, each at most once. It is what subject.Port does.
type Transport interface {
	Open(receive func(site string, data []byte)) error
	Send(site string, data []byte)
	MaxPayload() int
	Err() error
	Close()
}

// Kind says what a frame is. An answer has the kind of its request, or is Lost,
// Leave or Failure.
type Kind uint8

// The kinds. The link itself sends the first three, and reads no other's payload.
const (
	heartbeat Kind = iota + 1
	stop
	Join
	Setup
	Terms
	Sum
	Share
	Save
	// Lost says that the site does not hold the state that the request assumes.
	Lost
	// Leave and Failure carry the text of an error. The first ends only the site's
	// part in the run, and the second the run.
	Leave
	Failure
	kinds
)

type flags uint8

const (
	// more, on a piece, says that the sender now waits to be asked for more. On the
	// hub's heartbeat it asks, and on a site's it says that there is more to ask for.
	more flags = 1 << iota
	// hurry, on the hub's heartbeat, asks the site to cut its work short. On a stop, to drop it.
	hurry
	// refusal, on a stop, says that the site is turned away from a run that goes on.
	refusal
	// abort, on a stop, says that the run has ended in an error.
	abort
)

// packet is one message: a piece of a frame, a heartbeat or a stop.
type packet struct {
	kind  Kind
	flags flags
	// hub and site are drawn at random by each process as it starts.
	hub, site uint64
	// sequence numbers the request, and its answer.
	sequence uint64
	// stamp is the hub's clock, which a site echoes when it responds at once.
	stamp time.Duration
	// A piece holds the bytes from offset on of a frame of the given size. In a
	// heartbeat, offset is how much of the incoming frame has arrived. In the hub's that asks
	// for more, size is how much may come.
	offset, size int
	data         []byte
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func (p *packet) append(b []byte) []byte {
	start := len(b)
	b = append(b, magic+"\x00\x00\x00\x00"...)
	b = append(b, Version, byte(p.kind), byte(p.flags))
	for _, field := range [...]uint64{p.hub, p.site, p.sequence, uint64(p.stamp)} {
		b = binary.LittleEndian.AppendUint64(b, field)
	}
	b = binary.LittleEndian.AppendUint32(b, uint32(p.offset))
	b = binary.LittleEndian.AppendUint32(b, uint32(p.size))
	b = append(b, p.data...)
	binary.LittleEndian.PutUint32(b[start+len(magic):], crc32.Checksum(b[start+versionAt:], castagnoli))
	return b
}

// versionError is a sound packet of another protocol version.
type versionError int

func (e versionError) Error() string {
	return fmt.Sprintf("protocol version %d, and this process version %d", int(e), Version)
}

func parse(b []byte) (packet, error) {
	le := binary.LittleEndian
	switch {
	case len(b) <= versionAt || string(b[:len(magic)]) != magic:
		return packet{}, errors.New("it is not a Parley packet")
	case le.Uint32(b[len(magic):]) != crc32.Checksum(b[versionAt:], castagnoli):
		return packet{}, errors.New("its checksum is wrong")
	case b[versionAt] != Version:
		return packet{}, versionError(b[versionAt])
	case len(b) < headerSize:
		return packet{}, errors.New("its header is cut short")
	case le.Uint32(b[43:]) > MaxFrame || le.Uint32(b[47:]) > MaxFrame:
		return packet{}, errors.New("its frame is too large")
	}
	p := packet{
		kind: Kind(b[9]), flags: flags(b[10]),
		hub: le.Uint64(b[11:]), site: le.Uint64(b[19:]), sequence: le.Uint64(b[27:]),
		stamp:  time.Duration(le.Uint64(b[35:])),
		offset: int(le.Uint32(b[43:])), size: int(le.Uint32(b[47:])),
		data: b[headerSize:],
	}
	switch {
	case p.kind == 0 || p.kind >= kinds:
		return packet{}, errors.New("its kind is unknown")
	case p.kind >= Join && len(p.data) > p.size-p.offset:
		return packet{}, errors.New("it reaches past the end of its frame")
	}
	return p, nil
}

// newIdentity returns a random number other than 0, which stands for nobody.
func newIdentity() uint64 { return rand.Uint64() | 1 }
