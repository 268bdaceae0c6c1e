package problemfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/problem"
)

var settingKeys = []string{
	"tol", "target", "max_evals", "max_rounds", "time_limit", "seed", "starts", "workers", "method", "surrogate", "beta",
}

func (r *reader) readSettings(section entry) (s parley.Settings) {
	for e := range r.fields(section, settingKeys) {
		switch e.key {
		case "tol":
			s.Tol = r.positive(e)
		case "target":
			s.Target = new(r.numberIf(e, "a finite number", func(v float64) bool { return !math.IsInf(v, 0) }))
		case "max_evals":
			s.MaxEvals = r.integer(e, 0)
		case "max_rounds":
			s.MaxRounds = r.integer(e, 0)
		case "time_limit":
			s.TimeLimit = r.duration(e)
		case "seed":
			s.Seed = r.seed(e)
		case "starts":
			s.Starts = r.integer(e, 1)
		case "workers":
			s.Workers = r.integer(e, 0)
		case "method":
			s.Method = r.method(e)
		case "surrogate":
			s.Surrogate = r.surrogate(e)
		case "beta":
			s.Paper.Beta = r.positive(e)
		}
	}
	return s
}

// seed avoids floating point, which would round a large one.
func (r *reader) seed(e entry) uint64 {
	seed, err := strconv.ParseUint(strings.TrimSpace(e.value.Value), 10, 64)
	if err != nil {
		r.wrongType(e, "a whole number, not negative")
	}
	return seed
}

func (r *reader) method(e entry) parley.Method {
	method := parley.Method(strings.ToLower(strings.TrimSpace(e.value.Value)))
	if method != parley.Auto && method != parley.ADMM && method != parley.Paper {
		r.wrongType(e, "auto, admm or paper")
	}
	return method
}

func (r *reader) surrogate(e entry) problem.Surrogate {
	return problem.Surrogate(r.word(e, string(problem.AutoSurrogate), string(problem.Regression), string(problem.Differences)))
}

// word reads one of two or more words, in any case.
func (r *reader) word(e entry, words ...string) string {
	word, last := strings.ToLower(strings.TrimSpace(e.value.Value)), len(words)-1
	if !slices.Contains(words, word) {
		r.wrongType(e, strings.Join(words[:last], ", ")+" or "+words[last])
	}
	return word
}
