// Package edge finds where a block's usable values end, be that at a cliff, a steep
// penalty or a region in which it fails, and gives that to the hub as a constraint.
package edge

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Walls are the edges of one block.
type Walls struct {
	store *sample.Store
	walls []wall
	// strikes counts the trials beyond an edge, less a part for each that was not.
	strikes float64
	// locatedFor is the centre for which the walls were last sharpened.
	locatedFor []float64
}

// wall is a ball that touches an edge from inside, at origin. With each variable in its
// length, it is normalᵀu + ½·bend·‖u‖² ≤ 0 for a step u from there.
type wall struct {
	origin, length, normal []float64
	bend                   float64
	// reach is the length of the line on which it was located, and weight its multiplier.
	reach, weight float64
	// mended says that a trial has crossed it since.
	mended bool
}

// New returns a block's walls, of which none is known.
func New(store *sample.Store) *Walls {
	w := &Walls{store: store}
	store.Ceiling.Steepness = w.steepness
	return w
}

// steepness asks less of a point behind a wall. From afar a low cliff looks like a slope.
func (w *Walls) steepness(x []float64) float64 {
	if w.Hide(x) {
		return leap
	}
	return sample.Steep
}

// Hide reports whether x lies behind a wall.
func (w *Walls) Hide(x []float64) bool {
	for k := range w.walls {
		if w.walls[k].depth(x) < 0 {
			return true
		}
	}
	return false
}

// Known reports whether there is any wall.
func (w *Walls) Known() bool { return len(w.walls) > 0 }

// at returns how far x lies beyond the wall's plane, and the square of its distance from
// origin in the variables that cross the wall.
func (a *wall) at(x []float64) (height, square float64) {
	for j, normal := range a.normal {
		if u := (x[j] - a.origin[j]) / a.length[j]; normal != 0 {
			height, square = height+normal*u, square+u*u
		}
	}
	return height, square
}

func (a *wall) depth(x []float64) float64 {
	height, square := a.at(x)
	return -height - a.bend*square/2
}

func (a *wall) span(from, to []float64) (span float64) {
	for j, length := range a.length {
		span = math.Hypot(span, (to[j]-from[j])/length)
	}
	return span
}

func (a *wall) outward() []float64 {
	return floats.MulTo(make([]float64, len(a.normal)), a.normal, a.length)
}

// vague reports whether locating the wall again could move it enough to matter at x.
func (a *wall) vague(x []float64) bool {
	_, square := a.at(x)
	return a.mended || tilt*(a.reach+math.Sqrt(square))+a.bend*square > exactness
}

// Learn takes note of a trial, and of the walls' multipliers. It reports whether the
// walls now account for a trial beyond an edge.
func (w *Walls) Learn(trial []float64, beyond bool, weights []float64) (explained bool, err error) {
	for k := 0; k < len(w.walls) && len(weights) >= len(w.walls); k++ {
		w.walls[k].weight = weights[len(weights)-len(w.walls)+k]
	}
	for k := range w.walls { // the centre is known to be inside
		if a := &w.walls[k]; a.depth(w.store.Centre.X) < 0 {
			floats.AddScaled(a.origin, -a.depth(w.store.Centre.X), a.outward())
		}
	}
	if !beyond {
		w.strikes = max(w.strikes-forgiveness, 0)
		return false, w.follow(trial)
	}
	for k := range w.walls {
		if a := &w.walls[k]; a.weight > 0 && !a.mended {
			if mended, err := w.mend(a, trial); mended || err != nil {
				return mended, err
			}
		}
	}
	if w.meetsBound(trial) { // many functions have a pole there, and stepping back is enough
		return false, nil
	}
	if w.strikes++; w.strikes < mostStrikes && !w.Known() {
		return false, nil
	}
	w.strikes = 0
	return w.Find(trial)
}

func (w *Walls) meetsBound(trial []float64) bool {
	for j, x := range trial {
		if x != w.store.Centre.X[j] && (x == w.store.Lower[j] || x == w.store.Upper[j]) {
			return true
		}
	}
	return false
}

// mend bends a wall just enough to keep out a trial that followed it, if going back
// across the wall cures that trial.
func (w *Walls) mend(a *wall, trial []float64) (bool, error) {
	outward, span := a.outward(), a.span(w.store.Centre.X, trial)
	shallow, deep := span*tilt/2, span
	for range mendings {
		middle := math.Sqrt(shallow * deep)
		x := w.store.Along(trial, outward, -middle)
		value, err := w.store.Value(x)
		if err != nil {
			return false, err
		}
		if w.store.Beyond(sample.Sample{X: x, Value: value}) {
			shallow = middle
		} else {
			deep = middle
		}
	}
	height, square := a.at(w.store.Along(trial, outward, -deep))
	if deep == span || square == 0 {
		return false, nil
	}
	a.bend, a.mended = max(a.bend, -2*height/square), true
	return true, nil
}

// follow locates again the walls that hold back steps far shorter than the way from where they were found.
func (w *Walls) follow(trial []float64) error {
	centre := w.store.Centre.X
	return w.relocate(func(a *wall) bool {
		return a.weight > 0 && a.vague(centre) && a.span(centre, trial) < outgrown*a.span(a.origin, centre)
	})
}

// Sharpen locates again the walls that the centre rests on, unless they are exact there.
func (w *Walls) Sharpen() error {
	err := w.relocate(w.blunt)
	if err == nil && w.Known() {
		w.locatedFor = slices.Clone(w.store.Centre.X)
	}
	return err
}

func (w *Walls) blunt(a *wall) bool {
	centre := w.store.Centre.X
	return a.vague(centre) && a.depth(centre) <= leastReach && !slices.Equal(w.locatedFor, centre)
}

// Renew locates again every wall near the centre, since the forces that made it one may have changed.
func (w *Walls) Renew() error {
	return w.relocate(func(a *wall) bool { return a.weight > 0 || a.depth(w.store.Centre.X) <= leastReach })
}

// inward returns the side of variable j that leads away from the walls near the centre.
func (w *Walls) inward(j int) float64 {
	var sum float64
	for k := range w.walls {
		if a := &w.walls[k]; a.depth(w.store.Centre.X) <= mostReach {
			sum -= a.normal[j]
		}
	}
	return math.Copysign(1, sum)
}

// Skirt turns a direction to run along the walls near the centre. It returns a point
// just inside them, through which such a line keeps clear.
func (w *Walls) Skirt(direction []float64) []float64 {
	centre, span := w.store.Centre.X, 0.0
	ahead := func() []float64 { return floats.AddTo(make([]float64, len(centre)), centre, direction) }
	for range sweeps {
		for k := range w.walls {
			a := &w.walls[k]
			if span = max(span, a.span(centre, ahead())); a.depth(centre) < span {
				from, _ := a.at(centre)
				to, _ := a.at(ahead())
				floats.AddScaled(direction, from-to, a.outward())
			}
		}
	}
	return w.retreat(span, skirting)
}

// Describe gives m the walls.
func (w *Walls) Describe(m *model.Local) {
	m.Walls = w.Surfaces(m.Walls)
	m.Sharp = m.Sharp && !slices.ContainsFunc(w.walls, func(a wall) bool { return w.blunt(&a) })
}

// Surfaces appends the walls to an empty slice, as seen from the centre.
func (w *Walls) Surfaces(surfaces []model.Surface) []model.Surface {
	centre, n := w.store.Centre.X, w.store.Size()
	for k := range w.walls {
		a := &w.walls[k]
		surfaces = model.AppendSurface(surfaces, model.Surface{Normal: a.normal, Gap: max(a.depth(centre), 0)})
		s := &surfaces[k]
		if a.bend > 0 {
			s.Hessian = append(s.Hessian, make([]float64, model.Triangle(n))...)
		}
		for j, length := range a.length {
			if s.Normal[j] /= length; a.bend > 0 && a.normal[j] != 0 {
				s.Hessian[model.Diagonal(n, j)] = a.bend / length / length
				s.Normal[j] += a.bend * (centre[j] - a.origin[j]) / length / length
			}
		}
	}
	return surfaces
}

// Code saves the walls, or restores them.
func (w *Walls) Code(c *codec.Codec) {
	c.Float(&w.strikes)
	c.Optional(&w.locatedFor, w.store.Size())
	codec.Length(c, &w.walls, 1)
	for k := range w.walls {
		a := &w.walls[k]
		for _, v := range [...]*[]float64{&a.origin, &a.length, &a.normal} {
			c.Floats(v)
			c.Require(len(*v) == w.store.Size())
		}
		for _, size := range [...]*float64{&a.bend, &a.reach, &a.weight} {
			c.Float(size)
		}
		c.Bool(&a.mended)
	}
}

// keep adds a wall, in place of any that faces the same way, whose curvature the two then show.
func (w *Walls) keep(found wall) {
	w.walls = slices.DeleteFunc(w.walls, func(old wall) bool {
		var cosine, norm, turn, square float64
		for j, length := range found.length {
			norm = math.Hypot(norm, old.normal[j]*length/old.length[j])
		}
		for j, length := range found.length {
			normal, u := old.normal[j]*length/old.length[j]/norm, (found.origin[j]-old.origin[j])/length
			if cosine += normal * found.normal[j]; found.normal[j] != 0 {
				turn, square = turn+(found.normal[j]-normal)*u, square+u*u
			}
		}
		if cosine < sameWay {
			return false
		}
		if found.weight = max(found.weight, old.weight); square > 0 && turn > 2*tilt*math.Sqrt(square) && square > found.reach*found.reach*offset*offset {
			found.bend = max(found.bend, caution*turn/square)
		}
		return true
	})
	w.walls = append(w.walls[max(len(w.walls)-w.store.Size(), 0):], found)
}
