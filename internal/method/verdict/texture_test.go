package verdict_test

import (
	"math"
	"testing"

	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/random"
)

func examination(seed uint64, f func(t float64) float64) *verdict.Examination {
	return &verdict.Examination{Random: random.New(seed, "examination"), Noise: 1e-15, Values: func(places ...float64) ([]float64, error) {
		values := make([]float64, len(places))
		for k, t := range places {
			values[k] = f(t)
		}
		return values, nil
	}}
}

var places = [4]float64{-1, 0, 1, 0.4}

func TestShapesAreToldApartAndNoneIsNoise(t *testing.T) {
	unseen := 0
	for seed := range uint64(100) {
		at := random.New(seed, "place").Between(-0.2, 0.2)
		for want, f := range map[verdict.Shape]func(float64) float64{
			verdict.Smooth: func(t float64) float64 { return math.Exp(t - at) },
			verdict.Kink:   func(t float64) float64 { return 1 + math.Abs(t-at) },
			verdict.Jump:   func(t float64) float64 { return 3 + t*t + math.Copysign(1, t-at) },
		} {
			found, err := examination(seed, f).Run(places)
			if want == verdict.Kink && err == nil && found == (verdict.Texture{}) {
				unseen++ // at one place, a kink's four values do lie on a parabola
			} else if err != nil || found.Shape != want || found.Scatter != 0 {
				t.Errorf("shape %d at %v: got %+v, %v", want, at, found, err)
			}
		}
	}
	if unseen > 5 {
		t.Errorf("%d kinks of 100 passed for a parabola", unseen)
	}
}

func TestScatterIsMeasuredAndIsSeldomTakenForAShape(t *testing.T) {
	const runs, noise = 200, 1e-4
	measured, shaped := 0, 0
	for seed := range uint64(runs) {
		stream := random.New(seed, "noise")
		found, err := examination(seed, func(t float64) float64 { return 1 + 1e-3*t*t + noise*math.Sqrt(3)*stream.Between(-1, 1) }).Run(places)
		if err != nil {
			t.Fatal(err)
		}
		if noise/3 < found.Scatter && found.Scatter < 3*noise {
			measured++
		}
		if found.Shape != verdict.Smooth {
			shaped++
		}
	}
	if measured < runs*9/10 || shaped > runs/50 {
		t.Errorf("of %d runs, %d measured the noise and %d saw a shape", runs, measured, shaped)
	}
}

func TestAParabolaOrAFailedPointShowsNothing(t *testing.T) {
	for _, f := range []func(float64) float64{func(t float64) float64 { return 5 + t + t*t }, math.Sqrt} {
		if found, err := examination(0, f).Run(places); err != nil || found != (verdict.Texture{}) {
			t.Errorf("got %+v, %v", found, err)
		}
	}
}

func TestOnlyValuesThatOscillateAreARipple(t *testing.T) {
	const height = 0.01
	found, err := examination(0, func(t float64) float64 { return 0.1*t*t - height*math.Cos(60*t) }).Ripple(-height, height*60*60/2)
	if err != nil || found < height/3 || found > 3*height {
		t.Errorf("a ripple of %v: got %v, %v", height, found, err)
	}
	// At the first spacing, this bend keeps every second difference positive.
	found, err = examination(0, func(t float64) float64 { return 100*height*t*t - height*math.Cos(60*t) }).Ripple(-height, height*60*60/2)
	if err != nil || found < height/3 || found > 3*height {
		t.Errorf("a ripple of %v on a strong bend: got %v, %v", height, found, err)
	}
	kinked := func(t float64) float64 { return t*t + math.Abs(t+0.6) + math.Abs(t) + math.Abs(t-0.6) - 1.2 }
	for _, f := range []func(float64) float64{math.Abs, kinked, square, func(t float64) float64 { return math.Log1p(100 * t * t) }} {
		if found, err := examination(0, f).Ripple(0, 100); err != nil || found != 0 {
			t.Errorf("no ripple: got %v, %v", found, err)
		}
	}
}

func TestACurveThatFadesIntoNoiseIsNoKink(t *testing.T) {
	const runs = 200
	kinks := func(size float64, shape func(t float64) float64) (count int) {
		for seed := range uint64(runs) {
			stream := random.New(seed, "noise")
			at := stream.Between(-0.2, 0.2)
			e := examination(seed, func(t float64) float64 { return 1e6 + size*shape(t-at) + math.Sqrt(3)*stream.Between(-1, 1) })
			if found, _ := e.Run(places); found.Shape != verdict.Smooth {
				count++
			}
		}
		return count
	}
	for size, least := range map[float64]int{100: 65, 200: 75, 400: 85} {
		wrong, right := kinks(size, func(t float64) float64 { return t * t * t / 2 }), kinks(size, math.Abs)
		if wrong > runs/20 || 100*right < least*runs {
			t.Errorf("at %v deviations, %d cubics and %d kinks of %d were called kinks", size, wrong, right, runs)
		}
	}
}
