package parley

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/parley-opt/parley/internal/run/pool"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// discords has the latest word from each pool on whether its values are of one program.
type discords struct {
	mutex   sync.Mutex
	byBlock map[string]pool.Discord
}

// takeCensus notes a census and passes it on. Any goroutine may call it.
func (r *run) takeCensus(block string, c pool.Census) {
	d := &r.discords
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.byBlock == nil {
		d.byBlock = map[string]pool.Discord{}
	}
	d.byBlock[block] = c.Discord
	if r.settings.OnCensus != nil {
		r.settings.OnCensus(Census{block, c.Busy, c.Idle})
	}
}

// remarks returns the sentences that a result's message must end with, each after a space.
func (d *discords) remarks() string {
	var text strings.Builder
	if blocks := d.blocksWith(pool.Mixed); blocks != "" {
		fmt.Fprintf(&text, " But the workers' programs or inputs differed for %s, which can look like noise or a jump. "+
			"Unless they give the same values, make them alike and start again with a new state folder.", blocks)
	}
	if blocks := d.blocksWith(pool.UnlikeAgent); blocks != "" {
		fmt.Fprintf(&text, " The workers' programs or inputs differed from the copy on the agent's machine for %s. "+
			"If theirs are out of date, replace them and start again with a new state folder.", blocks)
	}
	return text.String()
}

func (d *discords) blocksWith(discord pool.Discord) string {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(d.byBlock)), func(block string) bool { return d.byBlock[block] != discord })
	switch len(names) {
	case 0:
		return ""
	case 1:
		return "block " + strconv.Quote(names[0])
	}
	return "blocks " + numeral.List(len(names), func(k int) string { return strconv.Quote(names[k]) })
}
