package formula

// algebra gives the operations a meaning for values of some type.
type algebra[T any] interface {
	constant(value float64) T
	load(position int) T
	// apply may use up its operands. Those of a reduction are a vector's entries.
	apply(op operation, operands []T) T
	// share returns a copy of a scalar, for one of the entries that it meets.
	share(a *T) T
}

// run returns the entries of a formula's value in an algebra.
func run[T any](f *Formula, a algebra[T]) []T {
	// The entries of all values lie end to end on the stack, and sizes tells them apart.
	stack, sizes := make([]T, 0, f.depth), make([]int, 0, f.depth)
	var results []T
	operands := make([]T, opIfLess.operands())
	for _, in := range f.code {
		switch {
		case in.op == opConstant:
			stack, sizes = append(stack, a.constant(in.value)), append(sizes, 1)
		case in.op == opLoad:
			stack, sizes = append(stack, a.load(int(in.at))), append(sizes, 1)
		case in.op == opGather:
			sizes = append(sizes[:len(sizes)-int(in.at)], int(in.at))
		case in.op > opGather:
			from := len(stack) - sizes[len(sizes)-1]
			stack, sizes[len(sizes)-1] = append(stack[:from], a.apply(in.op, stack[from:])), 1
		default:
			rest := len(sizes) - in.op.operands()
			from, size := len(stack), 1
			for _, n := range sizes[rest:] {
				from, size = from-n, max(size, n)
			}
			results = results[:0]
			for entry := range size {
				first := from
				for k, n := range sizes[rest:] {
					if n == size {
						operands[k] = stack[first+entry]
					} else {
						operands[k] = a.share(&stack[first])
					}
					first += n
				}
				results = append(results, a.apply(in.op, operands[:in.op.operands()]))
			}
			stack, sizes = append(stack[:from], results...), append(sizes[:rest], size)
		}
	}
	return stack
}
