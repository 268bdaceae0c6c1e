package parley_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/problemfile"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/problem"
)

// The first release wrote these samples: see write.sh there.
const releasedSamples = "testdata/released"

// The least values of the samples' problems, as the finished samples have them.
const leastOfChain, leastOfWells, localOfWells = 2.0988557200292903, -0.30542848374391596, 0.29414648103654084

// releasedRun is a copy of a sample, with its problem.
type releasedRun struct {
	*problem.Problem
	sample, dir string
	// journals are the folders that hold evaluations. paid has those of the release.
	journals []string
	paid     []journalled

	mutex sync.Mutex
	calls int
	// before, if set, may replace an evaluation by an error.
	before func(call int) error
}

type journalled struct {
	block string
	x     []float64
	value float64
}

// copyReleased makes it an error to evaluate a point that the sample holds. An empty file
// means the problem of the library's own sample.
func copyReleased(t *testing.T, name, file string) *releasedRun {
	r := &releasedRun{Problem: newChain(2).Problem, sample: filepath.Join(releasedSamples, name), dir: t.TempDir(), journals: []string{"state"}}
	must(t, os.CopyFS(r.dir, os.DirFS(r.sample)))
	if file != "" {
		f, err := problemfile.Load(filepath.Join(releasedSamples, file+".yaml"))
		must(t, err)
		t.Cleanup(func() { must(t, f.Close()) })
		r.Problem = f.Problem
	}
	if strings.HasPrefix(name, "apart") {
		r.journals = []string{"north", "south"}
	}
	r.paid = r.exported(t)
	for i, block := range r.Blocks {
		r.Blocks[i].Objective = func(ctx context.Context, x []float64) (float64, error) {
			r.mutex.Lock()
			defer r.mutex.Unlock()
			if slices.ContainsFunc(r.paid, func(e journalled) bool { return e.block == block.Name && slices.Equal(e.x, x) }) {
				t.Errorf("block %s paid again for %v", block.Name, x)
			}
			if r.calls++; r.before != nil {
				if err := r.before(r.calls); err != nil {
					return 0, err
				}
			}
			return block.Objective(ctx, x)
		}
	}
	return r
}

func (r *releasedRun) exported(t *testing.T) (all []journalled) {
	for _, folder := range r.journals {
		var text bytes.Buffer
		must(t, state.Export(&text, filepath.Join(r.dir, folder), ""))
		rows, err := csv.NewReader(&text).ReadAll()
		must(t, err)
		for _, row := range rows[1:] {
			e := journalled{block: row[0]}
			e.value, err = strconv.ParseFloat(row[2], 64)
			must(t, err)
			for _, cell := range row[5:] {
				if x, err := strconv.ParseFloat(cell, 64); err == nil {
					e.x = append(e.x, x)
				}
			}
			all = append(all, e)
		}
	}
	return all
}

// solve runs in as many parts as the release did.
func (r *releasedRun) solve(t *testing.T, settings parley.Settings) *parley.Result {
	if len(r.journals) == 1 {
		settings.StateDir = filepath.Join(r.dir, "state")
		return solve(t, r.Problem, settings)
	}
	server := listen(t)
	var sites []*process
	for folder, blocks := range map[string][]string{"north": {"a"}, "south": {"b", "c"}} {
		sites = append(sites, startSite(t, dial(t, server.URL()), r.Problem, parley.Site{Run: "r", Blocks: blocks, StateDir: filepath.Join(r.dir, folder)}))
	}
	settings.StateDir = filepath.Join(r.dir, "hub")
	result, err := parley.RunHub(t.Context(), dial(t, server.URL()), r.Problem, parley.Hub{Run: "r"}, settings)
	must(t, err)
	for _, site := range sites {
		must(t, site.wait())
	}
	return result
}

// requireKept demands every byte of the sample's folders: under the same names, or else
// under those that say whose they were.
func (r *releasedRun) requireKept(t *testing.T, suffix string) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(r.sample, "*", "*"))
	if must(t, err); len(paths) < 3 {
		t.Fatalf("the sample has only %v", paths)
	}
	for _, path := range paths {
		want, err := os.ReadFile(path)
		must(t, err)
		path = filepath.Join(r.dir, strings.TrimPrefix(path, r.sample))
		if filepath.Ext(path) == ".journal" {
			want = bytes.TrimRight(want, "\x00")
		} else {
			path += suffix
		}
		if got, err := os.ReadFile(path); err != nil || !bytes.HasPrefix(got, want) {
			t.Errorf("%s is not as the release left it: %v", path, err)
		}
	}
}

func (r *releasedRun) requireEachCallCounted(t *testing.T, result *parley.Result) {
	t.Helper()
	if total, stored := result.Evaluations.Total, len(r.exported(t)); total != len(r.paid)+r.calls || stored != total {
		t.Errorf("after %d evaluations and %d more, the result counts %d and the journals hold %d", len(r.paid), r.calls, total, stored)
	}
}

// printed is the part of a JSON result that does not depend on timing.
type printed struct {
	Status               parley.Status
	Message              string
	Objective, Violation float64
	Variables            map[string]numbers
	Multipliers          map[string]float64
	Rounds               int
	Outer                int `json:"outer_iterations"`
	Evaluations          struct {
		Max, Total   int
		CriticalPath int            `json:"critical_path"`
		ByBlock      map[string]int `json:"by_block"`
	}
	Minima []printedMinimum
}

type printedMinimum struct {
	Objective float64
	Starts    int
}

// numbers is a list, or a lone number.
type numbers []float64

func (n *numbers) UnmarshalJSON(data []byte) error {
	return json.Unmarshal(fmt.Appendf(nil, "[%s]", bytes.Trim(data, "[]")), (*[]float64)(n))
}

func (r *releasedRun) printed(t *testing.T) (p printed) {
	data, err := os.ReadFile(filepath.Join(r.sample, "result.json"))
	must(t, err)
	must(t, json.Unmarshal(data, &p))
	return p
}

func toPrinted(r *parley.Result) printed {
	p := printed{
		Status: r.Status, Message: r.Message, Objective: r.Objective, Violation: r.Violation,
		Variables: map[string]numbers{}, Multipliers: r.Multipliers, Rounds: r.Rounds, Outer: r.OuterIterations,
	}
	e := &p.Evaluations
	e.Max, e.Total, e.CriticalPath, e.ByBlock = r.Evaluations.Max, r.Evaluations.Total, r.Evaluations.CriticalPath, map[string]int{}
	for name, x := range r.Variables {
		p.Variables[name] = x
	}
	for _, b := range r.Blocks {
		e.ByBlock[b.Name] = b.Evaluations
	}
	for _, m := range r.Minima {
		p.Minima = append(p.Minima, printedMinimum{m.Objective, m.Starts})
	}
	return p
}

func TestAReleasedRunThatEndedGivesItsResultAgainForNothing(t *testing.T) {
	target := 2.6
	for _, test := range []struct {
		name, file string
		settings   parley.Settings
	}{
		{"finished", "chain", parley.Settings{}},
		{"apart-finished", "chain", parley.Settings{}},
		{"starts-finished", "wells", parley.Settings{Starts: 4}},
		{"paper-finished", "wells", parley.Settings{Method: parley.Paper}},
		{"stopped", "chain", parley.Settings{MaxRounds: 5}},
		{"target", "chain", parley.Settings{Target: &target}},
		{"paper-stopped", "wells", parley.Settings{Method: parley.Paper, MaxEvals: 30}},
	} {
		t.Run(test.name, func(t *testing.T) {
			r := copyReleased(t, test.name, test.file)
			if got, want := toPrinted(r.solve(t, test.settings)), r.printed(t); !reflect.DeepEqual(got, want) || r.calls > 0 {
				t.Errorf("after %d evaluations:\ngot  %+v\nwant %+v", r.calls, got, want)
			}
			r.requireKept(t, "")
		})
	}
}

func TestAReleasedRunCarriesOn(t *testing.T) {
	for _, test := range []struct {
		name, file string
		settings   parley.Settings
		// The run must begin no higher than from, and end at least. The killed runs'
		// checkpoints are at 3.39, well behind their journals.
		from, least float64
	}{
		{"stopped", "chain", parley.Settings{}, 2.695, leastOfChain},
		{"target", "chain", parley.Settings{}, 2.423, leastOfChain},
		{"killed", "chain", parley.Settings{}, 2.695, leastOfChain},
		{"apart-stopped", "chain", parley.Settings{}, 2.423, leastOfChain},
		{"apart-killed", "chain", parley.Settings{}, 2.099, leastOfChain},
		{"finished", "chain", parley.Settings{Tol: 1e-7}, leastOfChain, leastOfChain},
		{"starts-stopped", "wells", parley.Settings{Starts: 4}, math.Inf(1), leastOfWells},
		{"starts-finished", "wells", parley.Settings{Starts: 4, Tol: 1e-7}, leastOfWells, leastOfWells},
		{"library", "", parley.Settings{}, math.Inf(1), solve(t, newChain(2).Problem, parley.Settings{}).Objective},
	} {
		t.Run(test.name, func(t *testing.T) {
			r, settings := copyReleased(t, test.name, test.file), test.settings
			var first parley.Round
			settings.OnRound = func(round parley.Round) bool {
				if first.Number == 0 {
					first = round
				}
				return true
			}
			result := r.solve(t, settings)
			if result.Status != parley.Converged || math.Abs(result.Objective-test.least) > 1e-8 {
				t.Errorf("the run ended %s at %v, want %v", result.Status, result.Objective, test.least)
			}
			if first.Number < 2 || !(first.Objective <= test.from) {
				t.Errorf("the run went on from round %d, at %v", first.Number, first.Objective)
			}
			starts := 0
			for _, minimum := range result.Minima {
				starts += minimum.Starts
			}
			if starts != settings.Starts {
				t.Errorf("%d starts found a minimum, want %d", starts, settings.Starts)
			}
			r.requireEachCallCounted(t, result)
			r.requireKept(t, ".v1")

			if again := r.solve(t, settings); bits(again) != bits(result) {
				t.Errorf("got  %s\nwant %s", bits(again), bits(result))
			}
			r.requireEachCallCounted(t, result)
		})
	}
}

// The release returned its start here, having stepped over the cliff.
func TestAReleasedRunCarriesOnFromTheBestPointInItsJournal(t *testing.T) {
	r, least := copyReleased(t, "cliff-stopped", "cliff"), math.Inf(1)
	for _, e := range r.paid {
		least = min(least, e.value)
	}
	var first float64
	r.solve(t, parley.Settings{OnRound: func(round parley.Round) bool { first = round.Objective; return false }})
	if returned := r.printed(t).Objective; first != least || returned < 2*least || r.calls > 0 {
		t.Errorf("the run went on from %v after %d evaluations; the release saw %v and returned %v", first, r.calls, least, returned)
	}
}

func TestAReleasedRunOfThePapersMethodIsReplayed(t *testing.T) {
	// A stop spends an evaluation of each block off the path. A run that was carried on from a
	// stop left the path there for good, after 24 evaluations.
	for name, onPath := range map[string]int{"paper-killed": 30, "paper-stopped": 53, "paper-resumed": 24} {
		t.Run(name, func(t *testing.T) {
			r := copyReleased(t, name, "wells")
			result := r.solve(t, parley.Settings{Method: parley.Paper})
			unbroken, err := problemfile.Load(filepath.Join(releasedSamples, "wells.yaml"))
			must(t, err)
			defer unbroken.Close()
			if want := solve(t, unbroken.Problem, parley.Settings{Method: parley.Paper}); bits(result) != bits(want) || math.Abs(result.Objective-localOfWells) > 1e-6 {
				t.Errorf("got  %s\nwant %s", bits(result), bits(want))
			}
			if saved := result.Evaluations.Total - r.calls; saved < onPath {
				t.Errorf("only %d of %d evaluations were used", saved, len(r.paid))
			}
			r.requireKept(t, ".v1")
		})
	}
}

func TestAReleasedRunCarriesOnToTheSameBitsWhateverGoesWrong(t *testing.T) {
	for _, sample := range []struct{ name, file string }{{"killed", "chain"}, {"stopped", "chain"}, {"cliff-stopped", "cliff"}} {
		quiet := copyReleased(t, sample.name, sample.file)
		// The limit only keeps the cliff's run short.
		settings := parley.Settings{MaxRounds: len(quiet.paid) + 40, Workers: 1}
		want := quiet.solve(t, settings)
		for fault, run := range map[string]func(*testing.T, *releasedRun) *parley.Result{
			"crashes": func(t *testing.T, r *releasedRun) *parley.Result {
				faulty := settings
				faulty.Simulate.Crash, faulty.SubjectPerBlock, faulty.Workers = 0.2, true, 3
				return r.solve(t, faulty)
			},
			"interruptions": func(t *testing.T, r *releasedRun) *parley.Result { return r.solveInterrupted(t, settings) },
			"a lost checkpoint": func(t *testing.T, r *releasedRun) *parley.Result {
				r.solve(t, settings)
				must(t, os.Truncate(filepath.Join(r.dir, "state", "hub.checkpoint"), 40))
				return r.solve(t, settings)
			},
			"a crash while taking over": func(t *testing.T, r *releasedRun) *parley.Result {
				must(t, os.WriteFile(filepath.Join(r.dir, "state", "hub.checkpoint.v1"), []byte("torn"), 0o600))
				return r.solve(t, settings)
			},
		} {
			t.Run(sample.name+", "+fault, func(t *testing.T) {
				r := copyReleased(t, sample.name, sample.file)
				got := run(t, r)
				if bits(got) != bits(want) {
					t.Errorf("got  %s\nwant %s", bits(got), bits(want))
				}
				r.requireEachCallCounted(t, got)
				r.requireKept(t, ".v1")
			})
		}
	}
}

// solveInterrupted is cancelled at the first evaluation, and at every seventh after it.
func (r *releasedRun) solveInterrupted(t *testing.T, settings parley.Settings) *parley.Result {
	settings.StateDir = filepath.Join(r.dir, "state")
	for interruptions := 0; ; interruptions++ {
		ctx, cancel := context.WithCancel(t.Context())
		r.before = func(call int) error {
			if call%7 == 1 {
				cancel()
			}
			return ctx.Err()
		}
		result, err := parley.Solve(ctx, r.Problem, settings)
		if cancel(); !errors.Is(err, context.Canceled) {
			must(t, err)
			r.calls -= interruptions
			return result
		}
	}
}

func TestAReleasedJournalAloneSavesEveryEvaluation(t *testing.T) {
	r := copyReleased(t, "stopped", "chain")
	must(t, os.Truncate(filepath.Join(r.dir, "state", "hub.checkpoint"), 40))
	var log logbook
	result := r.solve(t, parley.Settings{Logger: log.logger()})
	if math.Abs(result.Objective-leastOfChain) > 1e-8 {
		t.Errorf("the run ended %s at %v", result.Status, result.Objective)
	}
	r.requireEachCallCounted(t, result)
	log.await(t, "passing over an earlier release's checkpoint")
}

func TestCountsGoOnThoughASiteHasLostItsReleasedFolder(t *testing.T) {
	r := copyReleased(t, "apart-stopped", "chain")
	must(t, os.RemoveAll(filepath.Join(r.dir, "north")))
	r.paid = slices.DeleteFunc(r.paid, func(e journalled) bool { return e.block == "a" })
	if result, before := r.solve(t, parley.Settings{}), r.printed(t).Evaluations.Total; result.Evaluations.Total != before+r.calls {
		t.Errorf("after %d evaluations and %d more, the result counts %d", before, r.calls, result.Evaluations.Total)
	}
}
