package qp

import "github.com/parley-opt/parley/internal/numeric/sparse"

func (m *Matrix) add(row, column int, value float64) {
	m.Row, m.Column, m.Value = append(m.Row, row), append(m.Column, column), append(m.Value, value)
}

func (m Matrix) transposed() Matrix { return Matrix{Row: m.Column, Column: m.Row, Value: m.Value} }

// addProduct adds Mx to y.
func (m Matrix) addProduct(y, x []float64) {
	for e, v := range m.Value {
		y[m.Row[e]] += v * x[m.Column[e]]
	}
}

// addSymmetricProduct adds Mx to y, where m is a triangle of M.
func (m Matrix) addSymmetricProduct(y, x []float64) {
	for e, v := range m.Value {
		i, j := m.Row[e], m.Column[e]
		y[i] += v * x[j]
		if i != j {
			y[j] += v * x[i]
		}
	}
}

// wideProduct sets y to Mx, where m is a triangle of M.
func (m Matrix) wideProduct(y []sparse.Wide, x []float64) {
	clear(y)
	for e, v := range m.Value {
		i, j := m.Row[e], m.Column[e]
		y[i] = y[i].PlusProduct(v, x[j])
		if i != j {
			y[j] = y[j].PlusProduct(v, x[i])
		}
	}
}

// quadraticForm returns xᵀMx, where m is a triangle of M. It keeps its digits
// along directions in which M is nearly singular.
func (m Matrix) quadraticForm(x []float64, work []sparse.Wide) float64 {
	m.wideProduct(work, x)
	sum := 0.0
	for j, w := range work {
		sum += w.Float() * x[j]
	}
	return sum
}
