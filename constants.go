package parley

import "time"

const (
	// latenciesPerHeartbeat keeps a slow network from being taken for a dead one.
	latenciesPerHeartbeat = 4
	// heartbeatPerSite keeps the heartbeats of very many sites from crowding out their work.
	heartbeatPerSite = 2 * time.Millisecond
)
