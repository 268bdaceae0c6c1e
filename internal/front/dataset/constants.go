package dataset

const (
	// sampled is how many records are looked at to find the usual width of a row.
	sampled = 200
	// maxBytes is the size of the largest file that is read.
	maxBytes = 1 << 30
	// The size of the experiment of Fasiku and Tang.
	paperRows     = 1372
	paperTraining = 1000
)
