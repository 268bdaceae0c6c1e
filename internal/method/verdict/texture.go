package verdict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/random"
)

// Shape is what one block's values do along a line, beside their noise.
type Shape uint8

// The shapes. A bracket proves something only where values are Smooth.
const (
	Smooth Shape = iota
	Kink
	Jump
)

// Texture is what an Examination finds.
type Texture struct {
	Shape Shape
	// Scatter is the deviation of the noise, if Measured. It is 0 if there is none to speak of.
	Scatter  float64
	Measured bool
}

// BothSides returns the places of an Examination that straddles the centre. No pattern in the
// values can foresee the fourth.
func BothSides(stream *random.Stream) [4]float64 {
	return [4]float64{-1, 0, 1, stream.Between(leastFourth, mostFourth)}
}

// OneSide returns the places of an Examination that starts at the centre.
func OneSide() [4]float64 { return [4]float64{0, 0.5, 1, 0.25} }

// Uneven returns a weight for one part of an examined line, so that no two parts cancel.
func Uneven(stream *random.Stream) float64 { return stream.Between(leastWeight, 1) }

// Examination is an agent's test of whether its values fit a parabola, along one line.
type Examination struct {
	// Values returns the block's value at each place, or NaN.
	Values func(places ...float64) ([]float64, error)
	Random *random.Stream
	// Noise is the deviation that rounding and printing are known to cause, and Slight a
	// misfit too small to matter.
	Noise, Slight float64
	// Scattered says that noise was found before, and must be measured again.
	Scattered bool
	// Kinked says that the block is known to have kinks.
	Kinked bool
}

// Run tests the parabola through the first three of four places at the last. If that
// misses, the cause is noise, which is there at any spacing and anywhere. Or else it lies
// at one place, and as the spacing halves it falls by 4 if smooth, by 2 at a kink, and not
// at all at a jump.
func (e *Examination) Run(places [4]float64) (found Texture, err error) {
	values, err := e.Values(places[:]...)
	if err != nil || slices.ContainsFunc(values, math.IsNaN) {
		return found, err
	}
	miss, bend := Deviation(places[:], values), math.Abs(values[0]-2*values[1]+values[2])
	fits := miss <= max(closeFit*bend, deviations*e.Noise, e.Slight)
	if fits && !e.Scattered {
		return found, nil
	}
	low, high := slices.Min(places[:]), slices.Max(places[:])
	if found.Scatter, err = e.scatter(low, high, max(miss*shapeInCluster, e.Noise)); err != nil {
		return found, err
	}
	if found.Scatter > MostRipple*math.Abs(values[1]) { // so rough a ripple is shape, if it is smooth close up
		if found.Scatter, err = e.scatter(low, low+(high-low)*closeUp, found.Scatter*shapeInCluster); err != nil {
			return found, err
		}
	}
	found.Measured = true
	if noise := max(found.Scatter, e.Noise); !fits && miss > 2*deviations*noise {
		found.Shape, err = e.zoom(low, high, noise)
	}
	return found, err
}

// scatter measures the noise in two tight clusters, of which a kink or a jump can spoil
// only one. It returns 0 for a deviation below least.
func (e *Examination) scatter(low, high, least float64) (float64, error) {
	var found [2]float64
	for c := range found {
		middle := low + (high-low)*(float64(c)+e.Random.Between(0.2, 0.8))/2
		places := make([]float64, clusterPoints)
		for k := range places {
			places[k] = middle + (high-low)*clusterWidth*((float64(k)+e.Random.Between(0.2, 0.8))/clusterPoints-0.5)
		}
		values, err := e.Values(places...)
		if err != nil {
			return 0, err
		}
		if found[c] = Deviation(places, values); !(found[c] > least) {
			return 0, nil
		}
	}
	return min(math.Hypot(found[0], found[1])/math.Sqrt2, deviations*min(found[0], found[1])), nil
}

// Ripple returns the deviation of the values between the places −1 and 1, if they oscillate.
// It looks only if two nearer values are off the parabola that rises at ±1 by foreseen above the value at 0.
func (e *Examination) Ripple(value, foreseen float64) (float64, error) {
	values, err := e.Values(-inner, inner)
	if err != nil || !(math.Abs(((values[0]+values[1])/2-value)/(foreseen*inner*inner)-1) > rippleMiss) {
		return 0, err
	}
	bends, err := e.bends(1)
	if err != nil {
		return 0, err
	}
	// Neither a smooth curve nor convex kinks keep changing the way that they bend.
	rough := roughness(bends)
	if e.oscillates(bends, 0) {
		return rough, nil
	}
	// A strong bend hides a ripple's turns, unless it is taken off. But then kinks make turns
	// too. Closer up, most of their values lie on one smooth piece, and a ripple's do not.
	if e.Kinked || !e.oscillates(bends, floats.Sum(bends)/float64(len(bends))) {
		return 0, nil
	}
	if bends, err = e.bends(inner); err != nil || !(roughness(bends) > inner*inner*inner*rough) {
		return 0, err
	}
	return rough, nil
}

// roughness is the deviation that second differences show, or 0 if a value failed.
func roughness(bends []float64) float64 {
	sizes := floats.SubTo(make([]float64, len(bends)-1), bends[1:], bends[:len(bends)-1])
	for k, size := range sizes {
		sizes[k] = math.Abs(size)
	}
	if slices.Sort(sizes); math.IsNaN(sizes[0]) {
		return 0
	}
	return sizes[len(sizes)/2] / thirdDifference
}

// bends returns the second differences of evenly spaced values between the places ±reach.
func (e *Examination) bends(reach float64) (bends []float64, err error) {
	values, err := e.Values(floats.Span(make([]float64, ripplePoints), -reach, reach)...)
	for k := 2; k < len(values) && err == nil; k++ {
		bends = append(bends, values[k]-2*values[k-1]+values[k-2])
	}
	return bends, err
}

// oscillates reports whether bends keep crossing a level, by more than the noise.
func (e *Examination) oscillates(bends []float64, level float64) bool {
	turns, last := 0, 0.0
	for _, bend := range bends {
		if bend -= level; math.Abs(bend) > e.Noise {
			if bend*last < 0 {
				turns++
			}
			last = bend
		}
	}
	return turns >= rippleTurns
}

// zoom halves the spacing about the place where the values bend most.
func (e *Examination) zoom(low, high, noise float64) (Shape, error) {
	var first, bend float64
	var cubic bool
	for level := range zooms {
		quarter := (high - low) / 4
		values, err := e.Values(low, low+quarter, low+2*quarter, high-quarter, high)
		if err != nil || slices.ContainsFunc(values, math.IsNaN) {
			return Smooth, err
		}
		most, from := 0.0, low
		for k := range 3 {
			if second := math.Abs(values[k] - 2*values[k+1] + values[k+2]); second > most {
				most, low, high = second, from+float64(k)*quarter, from+float64(k+2)*quarter
			}
		}
		if bend = most; level == 0 {
			fourth := values[0] - 4*values[1] + 6*values[2] - 4*values[3] + values[4]
			first, cubic = most, math.Abs(fourth) <= cubicMiss*most+fourthNoise*noise
		}
		// Noise keeps even a smooth bend from fading, so one that sinks into it is judged by its first shape.
		if bend <= 2*deviations*noise && (level < 2 || cubic) || bend < first*math.Pow(kinkFading, float64(level))/2 {
			return Smooth, nil
		} else if bend <= 2*deviations*noise {
			break
		}
	}
	if bend > first*jumpLeft {
		return Jump, nil
	}
	return Kink, nil
}

// Deviation estimates the noise in values from the residuals of their regression on a
// parabola. It leaves out those that are NaN, and is 0 if too few are left.
func Deviation(places, values []float64) float64 {
	const terms = 3
	var t, y []float64
	for k, value := range values {
		if !math.IsNaN(value) {
			t, y = append(t, places[k]-places[0]), append(y, value)
		}
	}
	if len(t) <= terms {
		return 0
	}
	for k := len(y) - 1; k >= 0; k-- {
		y[k] -= y[0] // keeps an offset from swamping the residuals
	}
	var basis [][]float64
	next := slices.Repeat([]float64{1}, len(t))
	for range terms {
		for _, earlier := range basis {
			removeComponent(next, earlier)
		}
		removeComponent(y, next)
		basis, next = append(basis, next), slices.Clone(next)
		floats.Mul(next, t)
	}
	return floats.Norm(y, 2) / math.Sqrt(float64(len(t)-terms))
}

func removeComponent(v, direction []float64) {
	floats.AddScaled(v, -floats.Dot(v, direction)/floats.Dot(direction, direction), direction)
}
