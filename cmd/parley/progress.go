package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// progress shows the latest round. It draws by the clock, so that quick rounds
// cost nothing and a slow one still shows the time passing.
type progress struct {
	screen   *console
	settings parley.Settings
	done     chan struct{}
	drawing  sync.WaitGroup

	mu     sync.Mutex
	latest parley.Round
	seen   time.Time
	pools  map[string]parley.Census
}

func startProgress(screen *console, settings parley.Settings) *progress {
	p := &progress{screen: screen, settings: settings, done: make(chan struct{}), seen: time.Now(), pools: map[string]parley.Census{}}
	if !screen.quiet {
		p.drawing.Go(p.draw)
	}
	return p
}

func (p *progress) observe(r parley.Round) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.latest, p.seen = r, time.Now()
}

func (p *progress) count(c parley.Census) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.pools[c.Block] = c
}

// stop leaves the terminal's line empty.
func (p *progress) stop() {
	close(p.done)
	p.drawing.Wait()
	p.screen.setStatus("")
}

func (p *progress) draw() {
	ticker := time.NewTicker(redrawEvery)
	defer ticker.Stop()
	outlook := forecast{settings: p.settings}
	pause, printed := firstPause, time.Now()
	for {
		select {
		case <-p.done:
			return
		case <-ticker.C:
		}
		p.mu.Lock()
		r, elapsed, workers := p.latest, p.latest.Elapsed+time.Since(p.seen), describeWorkers(p.pools)
		p.mu.Unlock()
		outlook.add(r)
		if width := p.screen.width(); width > 0 {
			// The last column stays free, since some terminals wrap on reaching it.
			p.screen.setStatus(progressLine(p.settings.Method, r, elapsed, outlook.left(elapsed), workers, width-1))
		} else if time.Since(printed) >= pause {
			p.screen.println(progressLine(p.settings.Method, r, elapsed, outlook.left(elapsed), workers, math.MaxInt))
			pause, printed = min(2*pause, longestPause), time.Now()
		}
	}
}

// describeWorkers counts the workers of the few pools that have fewest, since those hold the run up.
func describeWorkers(pools map[string]parley.Census) string {
	censuses := slices.SortedFunc(maps.Values(pools), func(a, b parley.Census) int {
		return cmp.Or(a.Busy+a.Idle-b.Busy-b.Idle, strings.Compare(a.Block, b.Block))
	})
	var texts []string
	for _, c := range censuses[:min(len(censuses), poolsShown)] {
		text := fmt.Sprintf("workers %d busy, %d idle", c.Busy, c.Idle)
		if c.Busy+c.Idle == 0 {
			text = "no workers"
		}
		if len(pools) > 1 {
			text = printable(c.Block) + ": " + text
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "  ")
}

// progressLine describes a round in at most width characters, leaving out the
// least useful parts first.
func progressLine(method parley.Method, r parley.Round, elapsed time.Duration, estimate, workers string, width int) string {
	type part struct {
		text string
		rank int
	}
	figure := func(label string, x float64, digits int) string {
		if math.IsNaN(x) {
			return ""
		}
		return label + " " + numeral.Real(x, digits)
	}
	deciding := []part{
		{figure("gain", r.Gain, 2), 6},
		{figure("ratio", r.Ratio, 2), 7},
		{figure("radius", r.Radius, 2), 8},
		{figure("violation", r.Violation, 2), 9},
	}
	switch method {
	case parley.Paper:
		deciding = []part{{figure("primal", r.Epsilon3, 2), 6}, {figure("dual", max(r.Epsilon1, r.Epsilon2), 2), 7}}
	case parley.ADMM:
		deciding = []part{
			{figure("ε₁", r.Epsilon1, 2), 6},
			{figure("ε₂", r.Epsilon2, 2), 8},
			{figure("ε₃", r.Epsilon3, 2), 6},
			{figure("‖z‖", r.Slack, 2), 8},
			{figure("β", r.Beta, 2), 7},
		}
	default:
	}
	parts := slices.Concat(
		[]part{{"round " + numeral.Count(r.Number), 0}, {figure("f", r.Objective, 7), 1}, {figure("distance", r.Distance, 2), 4}},
		deciding,
		[]part{{numeral.Of(r.Evaluations.Max, "eval"), 3}, {workers, 3}, {numeral.Duration(elapsed), 2}, {estimate, 5}},
	)
	if r.Number == 0 {
		parts = []part{{"waiting for the first round", 2}, {workers, 1}, {numeral.Duration(elapsed), 0}}
	}
	for limit := slices.MaxFunc(parts, func(a, b part) int { return a.rank - b.rank }).rank; limit >= 0; limit-- {
		parts = slices.DeleteFunc(parts, func(p part) bool { return p.text == "" || p.rank > limit })
		texts := make([]string, len(parts))
		for i, p := range parts {
			texts[i] = p.text
		}
		if line := strings.Join(texts, "  "); utf8.RuneCountInString(line) <= width {
			return line
		}
	}
	return ""
}
