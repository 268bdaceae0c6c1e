package bus

import (
	"github.com/nats-io/nats-server/v2/server"

	"github.com/parley-opt/parley/internal/run/subject"
)

// rights lists the subjects that a key may use.
type rights struct{ publish, subscribe []string }

// user needs a subject of each kind, since the server takes an empty list to allow all.
func (r rights) user(key string) *server.NkeyUser {
	return &server.NkeyUser{Nkey: key, Permissions: &server.Permissions{
		Publish:   &server.SubjectPermission{Allow: r.publish},
		Subscribe: &server.SubjectPermission{Allow: r.subscribe},
	}}
}

// deal adds what the agent of a block with a pool needs.
func (r *rights) deal(run, block string) {
	r.publish = append(r.publish, subject.Points(run, block)+"*", subject.Census(run)+subject.Block(block))
	r.subscribe = append(r.subscribe, subject.Values(run, block)+"*")
}

// users returns the sites and the workers, and the hub itself under the given key.
func (k *HubKeys) users(hubKey string) []*server.NkeyUser {
	run, pools := k.file.Run, k.Pools()
	terms, reply := subject.Terms(run), subject.Reply(run)
	hub := rights{[]string{terms + "*"}, []string{reply + "*", subject.Census(run) + "*"}}
	for _, block := range pools {
		hub.deal(run, block)
	}
	users := []*server.NkeyUser{hub.user(hubKey)}
	for name, admitted := range k.file.Sites {
		site := rights{[]string{reply + name}, []string{terms + name}}
		for _, block := range pools {
			if k.file.permit != nil && k.file.permit(name, block) {
				site.deal(run, block)
			}
		}
		users = append(users, site.user(admitted.Key))
	}
	for _, employed := range k.file.Workers {
		var worker rights
		for _, block := range employed.Blocks {
			worker.publish = append(worker.publish, subject.Values(run, block)+"*")
			worker.subscribe = append(worker.subscribe, subject.Points(run, block)+"*")
		}
		if len(employed.Blocks) > 0 {
			users = append(users, worker.user(employed.Key))
		}
	}
	return users
}
