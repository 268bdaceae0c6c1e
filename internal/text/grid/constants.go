package grid

// sampled is how many records are looked at to find the separator.
const sampled = 200
