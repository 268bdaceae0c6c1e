package dataset

const (
	// sampled is how many records are looked at to find the usual width of a row.
	sampled = 200
	// maxBytes is the size of the largest file that is read.
	maxBytes = 1 << 30
	// The size of the experiment of Fasiku and Tang.
	paperRows     = 1372
	paperTraining = 1000
	// mostColumns turns a mistyped range into an error before it exhausts the memory.
	mostColumns = 1_000_000
	// largestNumber keeps a sum of squares finite.
	largestNumber = 1e100
)

// What a column holds.
const (
	// MostCodes is how many different whole numbers may stand for classes or categories:
	// enough for digits and months.
	MostCodes = 12
	// MostLevels is how many classes or categories a column may have.
	MostLevels = 100
	// Words are free text if more than half are new and there are more than fewLevels, or
	// if there are fewWords and none repeats.
	fewLevels, fewWords = 10, 5
	// Among numbers, words are mistakes, unless there are fewWords different ones and they
	// fill one cell in strayShare.
	strayShare = 10
	// n draws from r whole numbers all differ with a chance of about exp(−n²/2r). Beyond
	// n²/r = beyondChance, someone has numbered the rows.
	beyondChance = 16
	// placeholderGap, in standard deviations, is a gap that a column's own tail seldom leaves.
	placeholderGap = 2
)
