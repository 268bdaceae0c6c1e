package link

import (
	"bytes"
	"math/rand/v2"
	"sync"
	"time"
)

// Faults lose, repeat and delay the packets of the transports that they wrap, by
// one seeded stream.
type Faults struct {
	// Latency is the mean delay. Each is drawn between half and one and a half times
	// that, so packets also overtake each other.
	Latency time.Duration
	// Loss and Duplicate are chances for each packet.
	Loss, Duplicate float64
	Random          *rand.Rand

	mutex sync.Mutex
	tally Tally
}

// Tally counts packets.
type Tally struct{ Sent, Lost, Duplicated int }

// Tally returns the counts so far.
func (f *Faults) Tally() Tally {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return f.tally
}

// Wrap returns a transport that sends through t, under the faults.
func (f *Faults) Wrap(t Transport) Transport { return faulty{t, f} }

// fate draws the delay of each copy of a packet that will arrive.
func (f *Faults) fate() (delays [2]time.Duration, copies int) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.tally.Sent++
	switch {
	case f.Random.Float64() < f.Loss:
		f.tally.Lost++
	case f.Random.Float64() < f.Duplicate:
		f.tally.Duplicated++
		copies = 2
	default:
		copies = 1
	}
	for i := range copies {
		delays[i] = time.Duration((0.5 + f.Random.Float64()) * float64(f.Latency))
	}
	return delays, copies
}

type faulty struct {
	Transport
	faults *Faults
}

func (t faulty) Send(site string, data []byte) {
	delays, copies := t.faults.fate()
	for _, delay := range delays[:copies] {
		if delay == 0 {
			t.Transport.Send(site, data)
			continue
		}
		kept := bytes.Clone(data)
		time.AfterFunc(delay, func() { t.Transport.Send(site, kept) })
	}
}
