package score

import (
	"fmt"
	"math"
)

// Drift warns of a column to predict from that lies far from what the model was trained on,
// as it would in other units. Otherwise it gives "". The Count of trained is not used.
func Drift(title string, now, trained Moments) string {
	if now.Count == 0 || now.Binary() && trained.Binary() { // A rare flag is many spreads from its mean.
		return ""
	}
	gap, chance := math.Abs(now.Mean-trained.Mean), beyondChance*trained.Spread/math.Sqrt(float64(now.Count))
	shifted := gap > farShift*trained.Spread+chance
	stretched := now.Count >= steadyRows && now.Spread > hugeStretch*trained.Spread
	// A narrow choice of rows is no fault, unless its mean has shrunk with its spread.
	shrunk := gap > chance && now.Spread > 0 && hugeStretch*now.Spread < trained.Spread && hugeStretch*math.Abs(now.Mean) < math.Abs(trained.Mean)
	if !shifted && !stretched && !shrunk {
		return ""
	}
	return fmt.Sprintf("%s has %s, but the model expects %s: check the units and the order of the columns", title, now.describe(), trained.describe())
}
