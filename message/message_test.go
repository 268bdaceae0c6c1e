package message

import (
	"bytes"
	"encoding"
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/numeric/expression"
	"github.com/parley-opt/parley/internal/numeric/model"
)

func pair(x float64) []float64 { return []float64{x, x / 2} }

func sampleSetup(task Task) *Setup {
	s := &Setup{Seed: 9, Paper: task == Minimise, Lower: []float64{0, math.Inf(-1)}, Upper: pair(8), Unit: pair(1)}
	if task.splits() {
		s.Brief.Shared, s.Charge = []int{0, 1}, &Charge{Tol: 1e-6, Names: []string{"a", "b"}, L1: pair(0), L2: pair(0)}
	}
	if task == Gather {
		var b expression.Builder
		square := b.Apply(expression.Square, b.Input(3))
		s.Charge.Formulas = &layout.Joint{Objective: b.Sum(1, []expression.Node{square, b.Input(0)}, pair(2)), Constraints: []layout.Constraint{{Name: "c", Node: square, Upper: 4}}}
		s.Brief.Joint, s.Brief.Used, s.Charge.Formulas.Graph = true, []int{1}, b.Graph()
	}
	return s
}

// sampleTerms and sampleReply are valid, and fill only the fields that the task uses.
func sampleTerms(task Task) *Terms {
	t := &Terms{Task: task, Start: 1, Budget: 500, Point: pair(2)}
	switch task {
	case Minimise:
		t.Dual, t.Penalty, t.Tolerance, t.Confirm = pair(-1), pair(20), 1e-3, true
	case Try:
		t.Advice.Share = 0.5
	case Bracket:
		t.Advice.Moves, t.Advice.Points = []model.Move{{Entry: 1, To: 3}}, pair(4)
	case Inspect:
		t.Advice.Widths = pair(0.1)
	case Centre:
		t.Advice = model.Advice{Share: 0.5, Misfit: 0.25, Curvature: pair(3), Pull: pair(1), Weights: []float64{1}}
	case Propose:
		t.Dual, t.Penalty, t.Tolerance = pair(-1), []float64{2, -1, 2}, 1e-3
	case Pin:
		t.Standing, t.Confirm = Standing{Fall: 3, Stride: 1, Pin: 2, Best: 1}, true
	case Gather:
		t.Size = 2
	default:
	}
	return t
}

func sampleReply(task Task) *Reply {
	r := &Reply{Task: task, Account: Account{Evaluations: 12, Failures: 1, Busy: time.Hour}, Value: -4}
	switch {
	case task == Minimise:
		r.Point, r.Stationary, r.Unbounded = pair(1), true, true
	case task == Try:
		r.Report.Change, r.Report.Doubt = -1, 0.125
	case task == Bracket:
		r.Report.Rises = pair(1)
	case task == Gather:
		r.Point, r.Report.Offer = pair(1), model.Offer{Point: pair(2), Value: -5}
	case task.splits():
		r.Point, r.Stationary, r.Footing = pair(1), true, Footing{Creased: true, Creases: []float64{1, 0, 1}, Excess: 2, Stride: 3}
		fallthrough
	case task.WantsModel():
		r.Report.Offer = model.Offer{Point: pair(1), Value: -5}
		r.Report.Model = model.Local{Slope: pair(1), Hessian: []float64{2, 0, 2}, Radius: pair(1), Error: pair(0)}
	}
	return r
}

func encoded(messages ...coded) []byte {
	out := codec.Writer(nil)
	for _, m := range messages {
		m.Code(out)
	}
	return out.Data()
}

type marshalled interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

func requireRoundTrip(t *testing.T, want, got marshalled) {
	t.Helper()
	data, _ := want.MarshalBinary()
	if err := got.UnmarshalBinary(data); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
	if got.UnmarshalBinary(append(data, 0)) == nil {
		t.Errorf("a byte too many passed after %+v", want)
	}
}

func TestMessagesSurviveTheBus(t *testing.T) {
	for task := Evaluate; task < tasks; task++ {
		setup, terms := sampleSetup(task), sampleTerms(task)
		requireRoundTrip(t, setup, new(Setup))
		requireRoundTrip(t, terms, new(Terms))
		if setup.Check(2) != nil || terms.Check(setup) != nil {
			t.Errorf("task %d: %v, %v", task, setup.Check(2), terms.Check(setup))
		}
		for _, reply := range []*Reply{sampleReply(task), {Task: task, Outcome: Failed, Failure: "exit code 3"}, {Task: task, Outcome: Exhausted}} {
			requireRoundTrip(t, reply, new(Reply))
			if err := reply.Check(terms); err != nil {
				t.Errorf("%+v: %v", reply, err)
			}
		}
	}
}

// spoilEach calls check with each number of m that is in use made NaN or infinite
// in turn, and with each vector one entry short.
func spoilEach[M any](m *M, check func(field string)) {
	for about, field := range reflect.ValueOf(m).Elem().Fields() {
		var numbers []*float64
		switch v := field.Addr().Interface().(type) {
		case *float64:
			if *v != 0 {
				numbers = append(numbers, v)
			}
		case *[]float64:
			for j := range *v {
				numbers = append(numbers, &(*v)[j])
			}
			if len(*v) == 2 {
				*v = (*v)[:1]
				check(about.Name)
				*v = (*v)[:2]
			}
		}
		for _, x := range numbers {
			sound := *x
			for _, *x = range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
				check(about.Name)
			}
			*x = sound
		}
	}
}

func TestCheckRefusesEachSpoiltNumberAndSize(t *testing.T) {
	for task := Evaluate; task < tasks; task++ {
		terms, reply := sampleTerms(task), sampleReply(task)
		checkTerms := func(field string) {
			if terms.Check(sampleSetup(task)) == nil {
				t.Errorf("a spoilt %s passed in %+v", field, terms)
			}
		}
		spoilEach(terms, checkTerms)
		spoilEach(&terms.Advice, checkTerms)
		checkReply := func(field string) {
			if reply.Check(terms) == nil {
				t.Errorf("a spoilt %s passed in %+v", field, reply)
			}
		}
		spoilEach(reply, checkReply)
		spoilEach(&reply.Report.Model, checkReply)
		spoilEach(&reply.Footing, checkReply)
		spoilEach(&reply.Report.Offer, checkReply)
		if task != Bracket { // a rise may be NaN
			spoilEach(&reply.Report, checkReply)
		}
	}
}

func TestCheckRefusesWhatMakesNoSense(t *testing.T) {
	type messages struct {
		*Setup
		*Terms
		*Reply
	}
	for name, c := range map[string]struct {
		task  Task
		spoil func(messages)
	}{
		"another size":               {Evaluate, func(m messages) { m.Upper = m.Upper[:1] }},
		"crossed bounds":             {Minimise, func(m messages) { m.Lower[0] = 9 }},
		"a bound that is NaN":        {Evaluate, func(m messages) { m.Upper[1] = math.NaN() }},
		"an empty infinite box":      {Minimise, func(m messages) { m.Upper[1] = math.Inf(-1) }},
		"a unit of 0":                {Evaluate, func(m messages) { m.Unit[0] = 0 }},
		"an unknown task":            {Evaluate, func(m messages) { m.Terms.Task, m.Reply.Task = tasks, tasks }},
		"the other method":           {Try, func(m messages) { m.Paper = true }},
		"the paper's step":           {Minimise, func(m messages) { m.Paper = false }},
		"admm's step":                {Propose, func(m messages) { m.Charge = nil }},
		"a private variable's value": {Pin, func(m messages) { m.Brief.Shared = []int{0} }},
		"a pin out of bounds":        {Pin, func(m messages) { m.Terms.Point[0] = -1e-9 }},
		"an output that is not used": {Gather, func(m messages) { m.Brief.Used = []int{0} }},
		"formulas without outputs":   {Gather, func(m messages) { m.Brief.Joint = false }},
		"a negative regularizer":     {Pin, func(m messages) { m.Charge.L1[0] = -1 }},
		"a point out of bounds":      {Try, func(m messages) { m.Terms.Point[0] = -1e-9 }},
		"a negative penalty":         {Minimise, func(m messages) { m.Penalty[1] = -1 }},
		"no tolerance":               {Minimise, func(m messages) { m.Tolerance = 0 }},
		"another task's reply":       {Try, func(m messages) { m.Reply.Task = Evaluate }},
		"an unknown outcome":         {Evaluate, func(m messages) { m.Outcome = outcomes }},
		"a negative error bound":     {Try, func(m messages) { m.Report.Doubt = -1 }},
		"a move out of bounds":       {Bracket, func(m messages) { m.Advice.Moves[0].To = 5 }},
		"a move of no variable":      {Bracket, func(m messages) { m.Advice.Moves[0].Entry = 2 }},
		"too few rises":              {Bracket, func(m messages) { m.Report.Rises = m.Report.Rises[:1] }},
		"a shared variable too many": {Evaluate, func(m messages) { m.Brief.Shared = []int{2} }},
	} {
		m := messages{sampleSetup(c.task), sampleTerms(c.task), sampleReply(c.task)}
		if c.spoil(m); m.Setup.Check(2) == nil && m.Terms.Check(m.Setup) == nil && m.Reply.Check(m.Terms) == nil {
			t.Errorf("%s passed", name)
		}
	}
}

// Whatever passes the checks can be used, and sent on unchanged.
func FuzzMessages(f *testing.F) {
	for task := Evaluate; task < tasks; task++ {
		f.Add(encoded(sampleSetup(task), sampleTerms(task), sampleReply(task)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		decode := func(data []byte) (s *Setup, terms *Terms, r *Reply, ok bool) {
			s, terms, r = new(Setup), new(Terms), new(Reply)
			in := codec.Reader(data)
			s.Code(in)
			terms.Code(in)
			r.Code(in)
			return s, terms, r, in.Err() == nil && s.Check(s.Size()) == nil && terms.Check(s) == nil && r.Check(terms) == nil
		}
		setup, terms, reply, ok := decode(data)
		if !ok {
			return
		}
		if zero := make([]float64, len(terms.Point)); reply.Outcome == Done && terms.Task.WantsModel() && math.IsNaN(reply.Report.Model.Change(zero)) {
			t.Fatalf("%+v has no value at its centre", reply.Report.Model)
		}
		want := encoded(setup, terms, reply)
		if setup, terms, reply, ok = decode(want); !ok || !bytes.Equal(encoded(setup, terms, reply), want) {
			t.Fatalf("%x became %+v, %+v, %+v", want, setup, terms, reply)
		}
	})
}
