package program

import (
	"bytes"
	"math"
	"regexp"
)

// patternState is the text that patterns have yet to be run on.
type patternState struct {
	text []byte
	// resume has, by output, where in the text its next match may start.
	resume map[int]int
	// spoilt has, by output, how many more matches it takes until one with no number no longer counts.
	spoilt map[int]int
}

// A group that ends before cutsEnd, or starts after cutsStart, has only part of a number.
var (
	cutsEnd   = regexp.MustCompile(`^([eEdD][+-]?|\.)\d`)
	cutsStart = regexp.MustCompile(`(\d\.?|[\s=:]-|\d[eE][+-]?)$`)
)

// cutReach is how many bytes on each side of a group those need to see.
const cutReach = 3

// gather adds a line. A process's patterns see one line at a time, since it is waiting.
func (r *reader) gather(line string) {
	s := &r.patterns
	s.text = append(append(s.text, line...), '\n')
	if !r.many && len(s.text) < maxText {
		return
	}
	r.match()
	// The last lines stay, in case a match has begun in them.
	done := len(s.text)
	if !r.many {
		done = bytes.LastIndexByte(s.text[:done-maxLine], '\n') + 1
		if len(s.text)-done > 2*maxLine {
			done = len(s.text)
		}
	}
	s.text = append(s.text[:0], s.text[done:]...)
	for k := range s.resume {
		s.resume[k] = max(s.resume[k]-done, 0)
	}
}

func (r *reader) match() {
	s := &r.patterns
	if s.resume == nil {
		s.resume, s.spoilt = map[int]int{}, map[int]int{}
	}
	for _, k := range r.patterned {
		o, from := &r.outputs[k], s.resume[k]
		all := o.Pattern.FindAllSubmatchIndex(s.text[from:], -1)
		for _, at := range all[max(len(all)-o.count(), 0):] {
			if s.resume[k] = from + at[1]; at[2] < 0 {
				at[2], at[3] = at[0], at[0]
			}
			r.takeMatch(k, from+at[2], from+at[3], at[1] == all[len(all)-1][1])
		}
	}
}

// takeMatch adds the group that lies between two places in the text.
func (r *reader) takeMatch(k, from, to int, last bool) {
	s, found, count := &r.patterns, &r.current.findings[k], r.outputs[k].count()
	group := s.text[from:to]
	f := r.quantity("", string(group))
	switch {
	case f.blank:
		f.values = []float64{math.NaN()}
	case len(f.values) > 1:
		f.values, f.doubt = f.values[:1], "the pattern's group has more than one number"
	case isDigit(group[len(group)-1]) && cutsEnd.Match(s.text[to:min(to+cutReach, len(s.text))]),
		isDigit(group[0]) && cutsStart.Match(s.text[max(from-cutReach, 0):from]):
		f.doubt = "the pattern's group has only " + string(group) + " of the number"
	case f.unit == "":
		f.unit = string(unit.FindSubmatch(s.text[to : to+max(bytes.IndexByte(s.text[to:], '\n'), 0)])[1])
	}
	values := append(found.values, f.values...)
	unsound := f.blank || f.doubt != ""
	if s.spoilt[k]--; unsound && s.spoilt[k] <= 0 || s.spoilt[k] <= 0 && last {
		start, end := bytes.LastIndexByte(s.text[:from], '\n')+1, from+max(bytes.IndexByte(s.text[from:], '\n'), 0)
		f.line, f.number = string(bytes.TrimSpace(s.text[start:end])), r.number+1-bytes.Count(s.text[from:], []byte("\n"))
		*found = f
	}
	if unsound {
		s.spoilt[k] = count
	}
	found.values = values[max(len(values)-count, 0):]
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
