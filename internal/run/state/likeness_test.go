package state

import "testing"

func TestLikenessesDifferOnlyInWhatBothHave(t *testing.T) {
	like := func(source string, namesAndDigests ...string) Likeness {
		l := Likeness{Source: source}
		for k := 0; k < len(namesAndDigests); k += 2 {
			l.Inputs = append(l.Inputs, Input{Name: namesAndDigests[k], Digest: namesAndDigests[k+1]})
		}
		return l
	}
	p, mine := Provenance{Written: []string{"log"}}, like("run", "sim", "1", "mesh", "2", "log", "3")
	for _, c := range []struct {
		other Likeness
		want  string
	}{
		{like(""), ""},
		{like("run", "sim", "1"), ""},
		{like("run", "sim", "1", "mesh", "2", "log", "4"), ""},
		{like("run", "/opt/sim", "1", "mesh", "2"), ""},
		{like("run", "/opt/sim", "0", "mesh", "2"), "sim"},
		{like("run", "sim", "1", "mesh", "0"), "mesh"},
		{like("walk"), "the command or formula"},
	} {
		if got, back := p.Difference(mine, c.other), p.Difference(c.other, mine); got != c.want || (back == "") != (got == "") {
			t.Errorf("%v differs in %q, and the other way in %q; want %q", c.other, got, back, c.want)
		}
	}
}
