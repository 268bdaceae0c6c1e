package numeral

import (
	"encoding/json"
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestNumbersForPeople(t *testing.T) {
	for _, c := range [][2]string{
		{Count(999), "999"},
		{Count(1000), "1,000"},
		{Count(-123456), "-123,456"},
		{Of(1, "block"), "1 block"},
		{Of(25000, "block"), "25,000 blocks"},
		{Real(8194.35612, 6), "8194.36"},
		{Real(math.Copysign(0, -1), 6), "0"},
		{Real(math.NaN(), 6), "unknown"},
		{Duration(42 * time.Microsecond), "42µs"},
		{Duration(999 * time.Millisecond), "999ms"},
		{Duration(59990 * time.Millisecond), "59.9s"},
		{Duration(61 * time.Second), "1m01s"},
		{Duration(150 * time.Minute), "2h30m"},
		{Duration(50 * time.Hour), "2d02h"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestJSONKeepsEveryBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := append(rapid.SliceOf(rapid.Float64()).Draw(t, "finite"), math.NaN(), math.Inf(-1))
		text, err := json.Marshal(Floats(want))
		if err != nil {
			t.Fatal(err)
		}
		var got Floats
		if err := json.Unmarshal(text, &got); err != nil || len(got) != len(want) {
			t.Fatalf("%s reads as %v, %v", text, got, err)
		}
		for i, x := range want {
			if math.IsInf(x, 0) {
				x = math.NaN()
			}
			if math.Float64bits(got[i]) != math.Float64bits(x) {
				t.Errorf("%v came back as %v", x, got[i])
			}
		}
	})
}
