package bus_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/run/subject"
)

func TestARefusalOnReconnectingIsReported(t *testing.T) {
	others, _, err := bus.NewKeys("plant", map[string]string{"north": "a"})
	must(t, err)
	for words, change := range map[string]struct {
		keysBefore bool
		after      *bus.HubKeys
	}{
		"certificate": {true, others},
		"nkeys":       {true, nil},
		"tls":         {false, others},
	} {
		t.Run(words, func(t *testing.T) {
			t.Parallel()
			first, config := listen(t, bus.ServerConfig{Address: "127.0.0.1:0"}), bus.DialConfig{}
			if change.keysBefore {
				var keys []*bus.SiteKeys
				first, keys = guarded(t)
				config.Keys = keys[0]
			}
			config.URL = first.URL()
			conn, err := dial(t, config)
			must(t, err)
			port, err := subject.SitePort(conn, "plant", "north")
			must(t, err)
			first.Close()
			_, address, _ := strings.Cut(config.URL, "://")
			listen(t, bus.ServerConfig{Address: address, Keys: change.after})
			for deadline := time.Now().Add(time.Minute); err == nil && time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
				err = port.Err()
			}
			if !errors.Is(err, bus.ErrDenied) || !strings.Contains(err.Error(), words) {
				t.Errorf("the port reports %v", err)
			}
		})
	}
}
