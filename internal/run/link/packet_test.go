package link

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"strings"
	"testing"
)

func TestThePacketLayoutIsThatOfVersionTwo(t *testing.T) {
	p := packet{kind: Terms, flags: more, hub: 1, site: 2, sequence: 3, stamp: 4, offset: 5, size: 7, data: []byte("hi")}
	const want = "020501" + "0100000000000000" + "0200000000000000" + "0300000000000000" + "0400000000000000" +
		"05000000" + "07000000" + "6869"
	data := p.append(nil)
	if got := hex.EncodeToString(data[versionAt:]); got != want {
		t.Errorf("the packet is %s, want %s", got, want)
	}
	if back, err := parse(data); err != nil || !reflect.DeepEqual(back, p) {
		t.Errorf("it reads back as %+v, %v", back, err)
	}
}

func TestMalformedPacketsAreRefused(t *testing.T) {
	sound := (&packet{kind: Terms, size: 2, data: []byte("hi")}).append(nil)
	for cause, data := range map[string][]byte{
		"not a Parley packet": []byte("hello, is anyone there?"),
		"checksum":            append(bytes.Clone(sound[:len(sound)-1]), 'o'),
		"cut short":           sealed(bytes.Clone(sound[:20])),
		"too large":           (&packet{kind: Terms, size: MaxFrame + 1}).append(nil),
		"kind is unknown":     (&packet{kind: kinds}).append(nil),
		"past the end":        (&packet{kind: Terms, offset: 1, size: 2, data: []byte("hi")}).append(nil),
		"protocol version 1":  ofVersion(1),
	} {
		if _, err := parse(data); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

// checker is a transport that only checks what is sent.
type checker struct{ t *testing.T }

func (checker) Open(func(string, []byte)) error { return nil }
func (checker) MaxPayload() int                 { return headerSize + 4 }
func (checker) Err() error                      { return nil }
func (checker) Close()                          {}
func (c checker) Send(_ string, data []byte) {
	if _, err := parse(data); err != nil {
		c.t.Errorf("an end sent a malformed packet: %v", err)
	}
}

// FuzzReceive gives both ends packets that pass the checksum and are addressed to
// them, as a faulty peer's would be.
func FuzzReceive(f *testing.F) {
	piece := func(p packet) []byte { return p.append(nil) }
	f.Add(piece(packet{kind: Join, sequence: 1, size: 4, data: []byte("ab")}), piece(packet{kind: Join, sequence: 1, offset: 2, size: 4, data: []byte("cd")}))
	f.Add(piece(packet{kind: Terms, sequence: 1}), piece(packet{kind: heartbeat, sequence: 1, offset: 9}))
	f.Add(piece(packet{kind: heartbeat, sequence: 1, offset: 99}), piece(packet{kind: stop}))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		h, _ := NewHub(checker{t}, Config{})
		defer h.Close()
		s, _, _ := NewSite(t.Context(), checker{t}, "north", 0, Config{})
		defer s.Close()
		h.receive("north", piece(packet{kind: heartbeat, site: s.identity}))

		for _, data := range [][]byte{first, second, first} {
			if p, err := parse(sealed(bytes.Clone(data))); err == nil {
				p.hub, p.site = h.identity, s.identity
				data = piece(p)
			}
			h.receive("north", data)
			s.receive("north", data)
			if answer, ok := h.take(); ok && len(answer.Payload) > 2*len(first)+len(second) {
				t.Errorf("an answer of %d bytes came from fewer", len(answer.Payload))
			}
			if request, ok := s.take(); ok {
				s.Answer(&request, request.Kind, []byte("a long answer"))
			}
		}
	})
}

func TestASenderRefusesJustTheFramesThatAReceiverDrops(t *testing.T) {
	for size, fits := range map[int]bool{MaxFrame: true, MaxFrame + 1: false} {
		_, dropped := parse((&packet{kind: Terms, size: size}).append(nil))
		if refused := CheckSize("north", size); (refused == nil) != fits || (dropped == nil) != fits {
			t.Errorf("%d bytes: the sender says %v, and the receiver %v", size, refused, dropped)
		}
	}
}
