package method_test

import (
	"math"
	"slices"
	"testing"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/message"
)

// twoBlocks share the middle one of three variables, and the first may be at most 5.
func twoBlocks() *region.Region {
	zeros, far := make([]float64, 3), math.Inf(1)
	return region.New(&layout.Layout{
		Start: zeros, L1: zeros, L2: zeros, Lower: []float64{-far, -far, -far}, Upper: []float64{far, far, far},
		Blocks: []layout.Block{{Entries: []int{0, 1}}, {Entries: []int{1, 2}}},
		Rows:   []layout.Row{{Entries: []int{0}, Coefficients: []float64{1}, Lower: -far, Upper: 5}},
	}, false)
}

func expectRecord(t *testing.T, r *method.Record, objective float64, point ...float64) {
	t.Helper()
	if r.Objective != objective || !slices.Equal(r.Point, point) {
		t.Errorf("got %v at %v, want %v at %v", r.Objective, r.Point, objective, point)
	}
}

func offer(r *method.Record, task message.Task, offers ...model.Offer) {
	r.TakeOffers([]message.Terms{{Task: task}, {Task: task}},
		[]message.Reply{{Report: model.Report{Offer: offers[0]}}, {Report: model.Report{Offer: offers[1]}}})
}

func at(value float64, point ...float64) model.Offer { return model.Offer{Point: point, Value: value} }

func TestTheRecordKeepsACopyOfTheLowestPoint(t *testing.T) {
	r, x := method.NewRecord(twoBlocks()), []float64{1, 1, 1}
	r.Consider(x, []float64{2, 3})
	x[0] = 2
	r.Consider(x, []float64{1, 5})
	r.Consider(x, []float64{1, math.NaN()})
	r.ConsiderSum(x, 5)
	expectRecord(t, r, 5, 1, 1, 1)
	r.ConsiderSum(x, 4)
	expectRecord(t, r, 4, 2, 1, 1)
}

func TestOffersCountWhereTheyMakeAWholeFeasiblePoint(t *testing.T) {
	for name, c := range map[string]struct {
		task          message.Task
		first, second model.Offer
		want          model.Offer
	}{
		"both":          {message.Centre, at(1, 4, 1), at(2, 1, 7), at(3, 4, 1, 7)},
		"one is higher": {message.Centre, at(2.5, 4, 1), at(2, 1, 7), at(4, 1, 1, 7)},
		"a shared move": {message.Centre, at(1, 4, 2), at(0), at(5, 1, 1, 1)},
		"a broken row":  {message.Centre, at(1, 6, 1), at(0), at(5, 1, 1, 1)},
		"stale replies": {message.Idle, at(1, 4, 1), at(2, 1, 7), at(5, 1, 1, 1)},
	} {
		t.Run(name, func(t *testing.T) {
			r := method.NewRecord(twoBlocks())
			r.Consider([]float64{1, 1, 1}, []float64{2, 3})
			offer(r, c.task, c.first, c.second)
			expectRecord(t, r, c.want.Value, c.want.Point...)
		})
	}
}

func TestARestoredRecordStillTakesOffers(t *testing.T) {
	saved, restored, written := method.NewRecord(twoBlocks()), method.NewRecord(twoBlocks()), codec.Writer(nil)
	saved.Consider([]float64{1, 1, 1}, []float64{2, 3})
	saved.Code(written)
	restored.Code(codec.Reader(written.Data()))
	offer(restored, message.Centre, at(1, 4, 1), at(0))
	expectRecord(t, restored, 4, 4, 1, 1)
}
