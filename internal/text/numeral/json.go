package numeral

import (
	"encoding/json"
	"math"
	"strconv"
)

// Float is a number that JSON can always hold: it is written as null unless it
// is finite, and null is read as NaN.
type Float float64

// MarshalJSON writes the shortest text that reads back as the same bits.
func (f Float) MarshalJSON() ([]byte, error) {
	return appendFloat(nil, float64(f)), nil
}

// UnmarshalJSON reads a number or null.
func (f *Float) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		*f = Float(math.NaN())
		return nil
	}
	x, err := strconv.ParseFloat(string(text), 64)
	*f = Float(x)
	return err
}

// Floats is written as a list of Float, in one pass.
type Floats []float64

// MarshalJSON writes the list.
func (v Floats) MarshalJSON() ([]byte, error) {
	text := append(make([]byte, 0, 2+20*len(v)), '[')
	for i, x := range v {
		if i > 0 {
			text = append(text, ',')
		}
		text = appendFloat(text, x)
	}
	return append(text, ']'), nil
}

// UnmarshalJSON reads the list.
func (v *Floats) UnmarshalJSON(text []byte) error {
	var list []Float
	err := json.Unmarshal(text, &list)
	*v = make(Floats, len(list))
	for i, x := range list {
		(*v)[i] = float64(x)
	}
	return err
}

func appendFloat(text []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return append(text, "null"...)
	case size != 0 && (size < leastPlain || size >= mostPlain):
		return strconv.AppendFloat(text, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(text, x, 'f', -1, 64)
}
