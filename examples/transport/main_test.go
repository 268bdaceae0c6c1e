package main

// At the minimum the marginal costs, 3·wide² and 48·narrow², are equal.
func Example() {
	main()
	// Output: converged at [8.000 2.000], with a cost of 640.0
}
