package subject

import (
	"crypto/sha256"
	"fmt"

	"github.com/nats-io/nats.go"
)

// Block returns a block's part of a subject: its name if that can be one, or else a digest.
func Block(name string) string {
	if CheckName(name) == nil {
		return name
	}
	digest := sha256.Sum256([]byte(name))
	return fmt.Sprintf("block-%x", digest[:16])
}

// Points begins the subjects on which a block's agent publishes to its workers. The name
// of a worker's seat completes them.
func Points(run, block string) string { return "parley." + run + ".points." + Block(block) + "." }

// Values begins the subjects on which a block's workers publish.
func Values(run, block string) string { return "parley." + run + ".values." + Block(block) + "." }

// Census begins the subjects on which agents tell the hub of their workers. Block completes them.
func Census(run string) string { return "parley." + run + ".census." }

// PoolPort returns the port through which a block's agent talks to all its workers.
func PoolPort(conn *nats.Conn, run, block string) (*Port, error) {
	port, err := HubPort(conn, run)
	if err == nil {
		port.inbound, port.outbound = Values(run, block), Points(run, block)
	}
	return port, err
}

// SeatPort returns the port through which one seat of a worker talks to a block's agent.
func SeatPort(conn *nats.Conn, run, block, seat string) (*Port, error) {
	port, err := SitePort(conn, run, seat)
	if err == nil {
		port.inbound, port.outbound = Points(run, block), Values(run, block)
	}
	return port, err
}

// CensusPort returns the port on which agents send, and the hub receives, under a name from
// Block. The run's name must have passed CheckName.
func CensusPort(conn *nats.Conn, run string) *Port {
	return &Port{conn: conn, inbound: Census(run), outbound: Census(run), site: "*"}
}
