package compose

import (
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/parley-opt/parley/internal/numeric/expression"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/qp"
)

// A clique is a dense part of the Hessian: an upper triangle over sorted unknowns.
// Terms with the same unknowns share one, so many residuals take no more room than one.
type clique struct {
	unknowns []int
	first    int
}

// hessian is the Lagrangian's, in the tape's unknowns. Its entries are each variable's
// diagonal, and then the cliques.
type hessian struct {
	qp.Matrix
	tape    *tape
	cliques []clique
	// curved are the nodes with second derivatives. cliqueOf has the clique of each
	// block, and then of each of those.
	curved   []expression.Node
	cliqueOf []int
	// bent marks the unknowns that are in a clique.
	bent []bool

	open         *clique // whose unknowns are in the tape's places
	matrix, work []float64
}

func newHessian(t *tape) *hessian {
	h := &hessian{tape: t, bent: make([]bool, t.unknowns)}
	var supports [][]int
	for i := range t.Blocks {
		supports = append(supports, t.Blocks[i].Entries)
	}
	for _, v := range t.nodes {
		if op := t.graph.Op(v); op > expression.Abs && op < expression.IfLess && op != expression.Sign && !t.dividesByConstant(v) {
			h.curved, supports = append(h.curved, v), append(supports, t.union(t.graph.Arguments(v)))
		}
	}
	for j := range t.Start {
		h.Row, h.Column = append(h.Row, j), append(h.Column, j)
	}
	known := map[string]int{}
	var key []byte
	for _, support := range supports {
		support, key = slices.Sorted(slices.Values(support)), key[:0]
		for _, j := range support {
			key, h.bent[j] = binary.AppendUvarint(key, uint64(j)), true
		}
		index, ok := known[string(key)]
		if !ok {
			index, known[string(key)] = len(h.cliques), len(h.cliques)
			h.addClique(support)
		}
		h.cliqueOf = append(h.cliqueOf, index)
	}
	h.Value = make([]float64, len(h.Row))
	return h
}

func (t *tape) dividesByConstant(v expression.Node) bool {
	return t.graph.Op(v) == expression.Quotient && t.graph.Op(t.graph.Arguments(v)[1]) == expression.Constant
}

func (h *hessian) addClique(unknowns []int) {
	h.cliques = append(h.cliques, clique{unknowns, len(h.Row)})
	for k, a := range unknowns {
		for _, b := range unknowns[k:] {
			h.Row, h.Column = append(h.Row, a), append(h.Column, b)
		}
	}
}

// assemble sets the entries, given the Lagrangian's derivative by each node and the objective's share in it.
func (h *hessian) assemble(models []Model, values, weights []float64, share float64) {
	t := h.tape
	clear(h.Value)
	floats.ScaleTo(h.Value[:len(t.L2)], share, t.L2)
	for i, nodes := range t.outputs {
		if hessians := models[i].Hessians; len(hessians) > 0 {
			size := model.Triangle(len(t.Blocks[i].Entries))
			h.work = append(h.work[:0], make([]float64, size)...)
			for k, v := range nodes {
				floats.AddScaled(h.work, weights[v], hessians[k*size:][:size])
			}
			h.addTriangle(h.Value, i, 1, h.work)
		}
	}
	for k, v := range h.curved {
		if weights[v] == 0 {
			continue
		}
		arguments := t.graph.Arguments(v)
		a, b := t.forms[arguments[0]], t.forms[arguments[len(arguments)-1]]
		aa, ab, bb := t.graph.Curvature(v, values)
		h.enter(len(t.Blocks) + k)
		h.addProduct(weights[v]*aa, a, a)
		h.addProduct(weights[v]*ab, a, b)
		h.addProduct(weights[v]*ab, b, a)
		h.addProduct(weights[v]*bb, b, b)
	}
}

func (h *hessian) enter(term int) {
	h.open = &h.cliques[h.cliqueOf[term]]
	for k, j := range h.open.unknowns {
		h.tape.place[j] = k
	}
}

// row returns where the open clique's row i would start, if it had its entries left of the diagonal.
func (h *hessian) row(i int) int { return h.open.first + i*len(h.open.unknowns) - i*(i+1)/2 }

// addProduct adds the upper triangle of weight·abᵀ. A weight that is not finite says nothing.
func (h *hessian) addProduct(weight float64, a, b form) {
	if weight == 0 || !finite(weight) {
		return
	}
	place := h.tape.place
	for k, i := range a.unknowns {
		row, factor := h.row(place[i]), weight*a.slopes[k]
		for m, j := range b.unknowns {
			if j >= i {
				h.Value[row+place[j]] += factor * b.slopes[m]
			}
		}
	}
}

// addTriangle adds to values a multiple of an upper triangle over a block's entries.
func (h *hessian) addTriangle(values []float64, block int, weight float64, triangle []float64) {
	h.enter(block)
	entries, place := h.tape.Blocks[block].Entries, h.tape.place
	for k, i := range entries {
		for m, j := range entries[k:] {
			values[h.row(place[min(i, j)])+place[max(i, j)]] += weight * triangle[m]
		}
		triangle = triangle[len(entries)-k:]
	}
}

// energy returns ½ uᵀHu.
func (h *hessian) energy(u []float64) float64 {
	var sum float64
	for e, value := range h.Value {
		if h.Row[e] == h.Column[e] {
			value /= 2
		}
		sum += value * u[h.Row[e]] * u[h.Column[e]]
	}
	return sum
}

// diagonal returns the second derivative by each variable, with the lifts' passed on to theirs.
func (h *hessian) diagonal() []float64 {
	t := h.tape
	diagonal := make([]float64, t.unknowns)
	for e, j := range h.Row {
		if j == h.Column[e] {
			diagonal[j] += h.Value[e]
		}
	}
	for _, l := range slices.Backward(t.lifts) {
		row := t.ties[l.active]
		for k, j := range row.unknowns {
			diagonal[j] += diagonal[l.unknown] * row.slopes[k] * row.slopes[k]
		}
	}
	return diagonal[:len(t.Start)]
}

// convexify returns the entries, in the memory of convex, with each clique's negative
// eigenvalues turned over, and whether there were any.
func (h *hessian) convexify(convex, lengths []float64) (_ []float64, changed bool) {
	convex = append(convex[:0], h.Value...)
	for _, q := range h.cliques {
		triangle := convex[q.first:][:model.Triangle(len(q.unknowns))]
		if len(triangle) == 1 {
			changed, triangle[0] = changed || triangle[0] < 0, math.Abs(triangle[0])
		} else if len(triangle) > 1 && h.turnOver(triangle, h.balance(q, lengths)) {
			changed = true
		}
	}
	return convex, changed
}

// balance returns lengths for a clique's unknowns in which each row's largest entry
// is near 1, so that rounding in a stiff variable does not swamp a soft one.
func (h *hessian) balance(q clique, lengths []float64) []float64 {
	n := len(q.unknowns)
	scales, largest := make([]float64, n), make([]float64, n)
	for k, j := range q.unknowns {
		if scales[k] = lengths[j]; scales[k] == 0 {
			scales[k] = 1
		}
	}
	for range balancings {
		clear(largest)
		e := q.first
		for i := range n {
			for j := i; j < n; j, e = j+1, e+1 {
				size := math.Abs(h.Value[e]) * scales[i] * scales[j]
				largest[i], largest[j] = max(largest[i], size), max(largest[j], size)
			}
		}
		for k, size := range largest {
			if size > 0 {
				scales[k] /= math.Sqrt(size)
			}
		}
	}
	return scales
}

// turnOver replaces the negative eigenvalues of a scaled triangle by their sizes, and reports whether it had any.
func (h *hessian) turnOver(triangle, scales []float64) bool {
	n := len(scales)
	if n > model.WidestDense {
		h.matrix = model.Convexify(h.matrix, triangle, scales)
		return copy(triangle, h.matrix) > 0
	}
	load := func(shift float64) blas64.Symmetric {
		h.matrix = append(h.matrix[:0], make([]float64, n*n)...)
		for i, e := 0, 0; i < n; i++ {
			for j := i; j < n; j, e = j+1, e+1 {
				h.matrix[i*n+j] = triangle[e] * scales[i] * scales[j]
			}
			h.matrix[i*n+i] += shift
		}
		return blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: n, Data: h.matrix}
	}
	if _, definite := lapack64.Potrf(load(float64(n) * roundoff)); definite {
		return false
	}
	h.work = append(h.work[:0], make([]float64, (1+eigenWork)*n)...)
	vectors, values, work := load(0), h.work[:n], h.work[n:]
	if !model.Finite(vectors.Data, n*n) || !lapack64.Syev(lapack.EVCompute, vectors, values, work, len(work)) {
		clear(triangle)
		return false
	}
	for k := 0; k < n && values[k] < 0; k++ {
		for i := range n {
			work[i] = vectors.Data[i*n+k] / scales[i]
		}
		rest := triangle
		for i := range n {
			floats.AddScaled(rest[:n-i], -2*values[k]*work[i], work[i:n])
			rest = rest[n-i:]
		}
	}
	return true
}
