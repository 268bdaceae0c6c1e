package regression

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// candidate is a stored sample, and how little a fit wants it.
type candidate struct {
	index int
	rank  float64
}

// gather puts the samples that the next fit should see into w, with their values less
// the centre's. They are the nearest, but for those beyond an edge, those so near the
// centre that they only repeat it, and the many that a search has left on one line.
func (r *Model) gather(w *workspace) {
	n, centre := len(r.free), &r.store.Centre
	w.all, w.candidates = resize(w.all, n*r.store.Len()), w.candidates[:0]
	inLine := 0
	for k := range r.store.Len() {
		s, place := r.store.At(k), w.all[k*n:(k+1)*n]
		r.locate(place, s.X, w.vector[0])
		if inLine++; k < 2 || n == 1 || !collinear(w.all[(k-2)*n:(k+1)*n], n) {
			inLine = 0
		}
		if square := floats.Dot(place, place); square > 0 && square < farthest*farthest && !r.store.Beyond(s) {
			rank := max(square, crowding/square)
			if inLine > mostInLine {
				rank = max(rank, 1) / crowding
			}
			w.candidates = append(w.candidates, candidate{k, rank})
		}
	}
	w.n, w.places, w.values = n, w.places[:0], w.values[:0]
	if centre.Evaluated() {
		w.places, w.values = append(w.places, make([]float64, n)...), append(w.values, 0)
	}
	if room := capacity(n) - len(w.values); len(w.candidates) > room {
		partition(w.candidates, room)
		w.candidates = w.candidates[:room]
	}
	for _, c := range w.candidates {
		w.places, w.values = append(w.places, w.all[c.index*n:][:n]...), append(w.values, r.store.At(c.index).Value-centre.Value)
	}
	w.k = len(w.values)
}

// collinear reports whether three places, one after the other, lie on a line.
func collinear(places []float64, n int) bool {
	var aa, ab, bb float64
	for j := range n {
		a, b := places[n+j]-places[j], places[2*n+j]-places[j]
		aa, ab, bb = aa+a*a, ab+a*b, bb+b*b
	}
	return ab*ab >= (1-lineSlack)*aa*bb
}

// partition moves the count candidates of lowest rank to the front, by Hoare's selection.
func partition(c []candidate, count int) {
	for low, high := 0, len(c)-1; low < high; {
		pivot, i, j := c[count].rank, low, high
		for i <= j {
			for c[i].rank < pivot {
				i++
			}
			for c[j].rank > pivot {
				j--
			}
			if i <= j {
				c[i], c[j], i, j = c[j], c[i], i+1, j-1
			}
		}
		if j < count {
			low = i
		}
		if count < i {
			high = j
		}
	}
}

// locate sets the place of x.
func (r *Model) locate(place, x, step []float64) {
	for k, j := range r.free {
		step[k] = x[j] - r.store.Centre.X[j]
	}
	apply(place, r.metric.inverse, step)
}

// choosePrior fits under the likeliest prior that it tries, and reports whether any could be
// factorised. The last one is likely still good, so others are tried only after a surprise,
// or now and then.
func (r *Model) choosePrior(f *fit) bool {
	if f.k == 0 {
		return false
	}
	f.begin()
	if f.k <= f.n+leastResiduals {
		return f.try(prior{firstCubic, 0})
	}
	r.fits++
	if fitted := f.try(r.prior); !fitted || r.surprised || r.fits%priorAge == 1 {
		r.climb(f, prior{cubic: 1})
		if !r.climb(f, prior{noise: 1}) && f.best.noise < len(noises)-2 { // slight noise explains nothing, and hides the way to more
			f.try(prior{f.best.cubic, f.best.noise + 2 + r.fits%(len(noises)-2-f.best.noise)})
		} else if f.best.noise > 1 {
			f.try(prior{f.best.cubic, 0})
		}
	}
	r.prior, r.surprised = f.best.prior, false
	return !math.IsInf(f.best.cost, 1)
}

// climb moves the prior by steps of one grade, either way, while that makes it likelier.
// It reports whether it moved.
func (r *Model) climb(f *fit, by prior) (moved bool) {
	if math.IsInf(f.best.cost, 1) {
		f.best.prior = r.prior
	}
	for _, way := range [...]int{1, -1} {
		for {
			next := prior{f.best.cubic + way*by.cubic, f.best.noise + way*by.noise}
			if !next.valid() || !f.try(next) {
				break
			}
			moved = true
		}
		if moved {
			break
		}
	}
	return moved
}
