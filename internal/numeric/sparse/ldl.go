// Package sparse factorises symmetric quasi-definite matrices as LDLᵀ.
//
// Such a matrix, [H Aᵀ; A −G] with H and G positive definite, has that
// factorisation in every order, so the order is chosen once, for sparsity. The
// price of not pivoting is a loss of as many digits as H and G together are
// smaller than A. The arithmetic is twice as wide as a float to pay it,
// unless the caller is in haste and the pivots show that little was lost.
//
// Where the factor would be nearly full, a System iterates instead.
package sparse

import (
	"math"

	"github.com/parley-opt/parley/internal/numeric/halt"
)

// LDL holds the analysis of one pattern, and its latest factorisation.
// Indices within it are positions in the elimination order.
type LDL struct {
	order  []int32 // the caller's index at each position
	parent []int32 // the elimination tree; −1 at a root

	// The matrix's lower triangle by rows: row k is entries[rowStart[k]:rowStart[k+1]].
	rowStart []int
	entries  []entry

	// L below its diagonal by columns: column k runs from start[k] to end[k].
	start, end []int
	row        []int32
	value      []Wide
	inverse    []Wide // of D; zero where a row is left out
	heavy      bool   // see heavyFill
	products   int    // of one factorisation
	// mostNegative pivots may pass. At one more, a factorisation stops and is of no use.
	mostNegative int
	watch        *halt.Watch

	work           []Wide // zero between calls
	visited, stack []int32
}

// entry places the caller's value number source in a row.
type entry struct{ column, source int32 }

// analyse prepares to factorise n×n symmetric matrices with entries at
// (row[e], column[e]). An entry stands for its mirror image too, and entries at
// one place add up.
func analyse(n int, row, column []int, watch *halt.Watch) *LDL {
	f := &LDL{
		watch:        watch,
		mostNegative: n,
		order:        minimumDegree(n, row, column, watch),
		parent:       make([]int32, n),
		start:        make([]int, n+1),
		end:          make([]int, n),
		inverse:      make([]Wide, n),
		work:         make([]Wide, n),
		visited:      make([]int32, n),
		stack:        make([]int32, n),
	}
	f.permute(row, column)
	f.countColumns()
	return f
}

// size returns the number of entries in L, which has no memory until it is first factorised.
func (f *LDL) size() int { return f.start[len(f.order)] }

func (f *LDL) tooLarge() bool { return f.size() > mostEntries }

// permute sorts the entries into the rows of the reordered lower triangle.
func (f *LDL) permute(row, column []int) {
	n := len(f.order)
	position := f.stack
	for k, i := range f.order {
		position[i] = int32(k)
	}
	f.rowStart = make([]int, n+1)
	for e := range row {
		f.rowStart[max(position[row[e]], position[column[e]])]++
	}
	for k := range n {
		f.rowStart[k+1] += f.rowStart[k]
	}
	f.entries = make([]entry, len(row))
	for e := range row {
		i, j := position[row[e]], position[column[e]]
		k := max(i, j)
		f.rowStart[k]--
		f.entries[f.rowStart[k]] = entry{column: min(i, j), source: int32(e)}
	}
}

// countColumns builds the elimination tree and places L's columns. It stops once L is too large.
func (f *LDL) countColumns() {
	for k, total := int32(0), 0; int(k) < len(f.order) && total <= mostEntries; k++ {
		before := total
		f.parent[k], f.visited[k] = -1, k
		for _, e := range f.entries[f.rowStart[k]:f.rowStart[k+1]] {
			for j := e.column; f.visited[j] != k; j = f.parent[j] {
				if f.parent[j] < 0 {
					f.parent[j] = k
				}
				f.visited[j] = k
				f.start[j+1]++
				total++
			}
		}
		f.watch.Spend(total - before)
	}
	for k := range f.order {
		f.products += f.start[k+1] * f.start[k+1] / 2
		f.start[k+1] += f.start[k]
	}
	f.heavy = f.products > heavyFill*f.size()
}

// Factor factorises the matrix that has these values on the analysed pattern,
// plus a diagonal. An infinite diagonal entry leaves its row and column out, at
// no cost, and Solve gives zero there.
//
// If hasty, and the factor is full enough for it to pay, Solve may lose some
// digits of a float.
//
// It returns the number of negative eigenvalues, and false if a pivot was zero
// or not finite, in which case Solve is of no use.
func (f *LDL) Factor(value, diagonal []float64, hasty bool) (negative int, ok bool) {
	if hasty && f.heavy {
		if negative, ok = f.factor(value, diagonal, true); ok {
			return negative, true
		}
	}
	return f.factor(value, diagonal, false)
}

// factor does the bulk of its work in floats if plain, and then gives up at the
// first pivot that has lost too many digits.
func (f *LDL) factor(value, diagonal []float64, plain bool) (negative int, ok bool) {
	if f.value == nil {
		f.row, f.value = make([]int32, f.size()), make([]Wide, f.size())
	}
	ok = true
	for k, i := range f.order {
		f.end[k], f.visited[k], f.inverse[k] = f.start[k], int32(k), Wide{}
		if math.IsInf(diagonal[i], 0) {
			continue
		}
		f.work[k] = Widen(diagonal[i])
		pivot, terms := f.eliminate(int32(k), f.scatter(int32(k), value), plain)
		if plain && !(terms <= mildCancellation*math.Abs(pivot.high)) {
			return 0, false
		}
		f.inverse[k] = pivot.inverse()
		if pivot.high < 0 {
			negative++
		}
		if ok = ok && !math.IsNaN(f.inverse[k].low); negative > f.mostNegative {
			break
		}
	}
	return negative, ok
}

// scatter adds row k of the matrix to the work vector, and returns the columns
// of L that the row reaches, each before its parent.
func (f *LDL) scatter(k int32, value []float64) []int32 {
	top := len(f.stack)
	for _, e := range f.entries[f.rowStart[k]:f.rowStart[k+1]] {
		j := e.column
		if j != k && f.inverse[j].high == 0 {
			continue
		}
		f.work[j] = f.work[j].Plus(value[e.source])
		length := 0
		for ; f.visited[j] != k; j = f.parent[j] {
			f.visited[j], f.stack[length] = k, j
			length++
		}
		for ; length > 0; length-- {
			top--
			f.stack[top] = f.stack[length-1]
		}
	}
	return f.stack[top:]
}

// eliminate turns the work vector into row k of L, and returns the pivot with
// the size of the terms that were taken from it.
func (f *LDL) eliminate(k int32, columns []int32, plain bool) (pivot Wide, terms float64) {
	pivot, f.work[k] = f.work[k], Wide{}
	products := wideCost
	for _, j := range columns {
		x := f.work[j].normal()
		f.work[j] = Wide{}
		if x.high == 0 {
			continue
		}
		if plain {
			f.subtractPlainColumn(int(j), x.high)
		} else {
			f.subtractColumn(int(j), x)
		}
		l := x.times(f.inverse[j])
		pivot, terms = pivot.minusProduct(l, x), terms+math.Abs(l.high*x.high)
		f.row[f.end[j]], f.value[f.end[j]] = k, l
		f.end[j]++
		products += f.end[j] - f.start[j]
	}
	f.watch.Spend(products)
	return pivot.normal(), terms
}

// subtractColumn takes x times column j of L from the work vector.
func (f *LDL) subtractColumn(j int, x Wide) {
	work, value := f.work, f.value[f.start[j]:f.end[j]]
	for p, i := range f.row[f.start[j]:f.end[j]] {
		work[i] = work[i].minusProduct(value[p], x)
	}
}

func (f *LDL) subtractPlainColumn(j int, x float64) {
	work, rows := f.work, f.row[f.start[j]:f.end[j]]
	value := f.value[f.start[j]:][:len(rows)]
	for p, i := range rows {
		work[i].high -= value[p].high * x
	}
}

// Solve replaces x with the solution for the right-hand side x.
func (f *LDL) Solve(x []float64) {
	f.watch.Spend(wideCost * 2 * (len(x) + f.size()))
	for k, i := range f.order {
		if f.inverse[k].high == 0 {
			continue
		}
		y := f.work[k].Plus(x[i]).normal()
		f.subtractColumn(k, y)
		f.work[k] = y.times(f.inverse[k])
	}
	for k := len(f.order) - 1; k >= 0; k-- {
		y := f.work[k]
		for p := f.start[k]; p < f.end[k]; p++ {
			y = y.minusProduct(f.value[p], f.work[f.row[p]])
		}
		f.work[k] = y.normal()
		x[f.order[k]] = f.work[k].high
	}
	clear(f.work)
}
