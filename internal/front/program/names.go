package program

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// namesState is what reading by names carries from line to line.
type namesState struct {
	// labels has the label by which each output was last found.
	labels map[int]label
	// entries has the vectors that come an entry at a time.
	entries map[int]map[int]float64
	// wrapped is a vector that the last line left short, and lacking is by how much.
	wrapped *finding
	lacking int
}

// label is what stands before a value, such as "Gain (dB)" or "r[3]".
type label struct {
	words string
	// bracket opens the remark, and is 0 if there is none.
	bracket byte
	remark  string
}

var (
	remarked = regexp.MustCompile(`([(\[])([^()\[\]]*)[)\]]$`)
	// beforeLabel ends with the last punctuation or number, as in "[info] step 3 gain".
	beforeLabel = regexp.MustCompile(`^.*([,;|()\[\]{}]|(^|\s)[+-]?\.?\d\S*\s)`)
)

// folded is the same for "Phase margin" and phase_margin.
func folded(name string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "_")
}

// readNames reads each "name = value" or "name: value" of a line. The last counts.
func (r *reader) readNames(line string) {
	if r.continueVector(line) {
		return
	}
	for rest, afterValue := line, false; ; {
		cut := strings.IndexAny(rest, "=:")
		if cut < 0 {
			return
		}
		before, after := rest[:cut], strings.TrimLeft(rest[cut:], "=: \t")
		compares := cut > 0 && strings.IndexByte("<>!~+*/", rest[cut-1]) >= 0
		if k, l, known := r.lookUp(before, afterValue); known && !compares && after != "" {
			r.take(k, l, r.quantity(line, after))
		}
		rest, afterValue = after, rest[cut] == '=' || leadingNumber.MatchString(after)
	}
}

// lookUp finds the output that some text ends by naming. If the text starts with an earlier
// value, the label may follow that value's unit. "Loop gain" does not name gain, but "Final gain" does.
func (r *reader) lookUp(text string, afterValue bool) (k int, l label, known bool) {
	text = strings.TrimRight(text, " \t.\"'")
	if at := remarked.FindStringSubmatchIndex(text); at != nil {
		text, l.bracket, l.remark = text[:at[0]], text[at[2]], strings.TrimSpace(text[at[4]:at[5]])
	}
	text = strings.TrimSpace(text)
	passed := beforeLabel.FindString(text)
	words := strings.Fields(text[len(passed):])
	l.words = strings.Join(words, " ")
	if l.remark != "" {
		if k, known = r.named(l.words + "_" + l.remark); known { // SPICE's v(out)
			return k, label{words: l.words}, true
		}
	}
	if k, known = r.named(l.words); known || len(words) < 2 {
		return k, l, known
	}
	if followsValue := afterValue && !strings.ContainsAny(passed, ",;|"); followsValue || strings.EqualFold(words[0], "final") {
		l.words = strings.Join(words[1:], " ")
		k, known = r.named(l.words)
	}
	return k, l, known
}

// named finds an output in any case, unless only case tells it from another.
func (g *grammar) named(name string) (int, bool) {
	alike := g.byName[folded(name)]
	if len(alike) == 1 {
		return alike[0], true
	}
	if j := slices.IndexFunc(alike, func(k int) bool { return g.outputs[k].Name == name }); j >= 0 {
		return alike[j], true
	}
	return 0, false
}

func (r *reader) take(k int, l label, f finding) {
	s, o, found := &r.names, &r.outputs[k], &r.current.findings[k]
	if s.labels == nil {
		s.labels, s.entries = map[int]label{}, map[int]map[int]float64{}
	}
	last, again := s.labels[k]
	if again && last == (label{}) {
		return // No later line can settle which was meant.
	}
	if index, err := strconv.Atoi(l.remark); err == nil && o.Size > 0 {
		r.takeEntry(k, index, l, f)
		return
	}
	oneLetter := utf8.RuneCountInString(o.Name) == 1
	switch {
	case oneLetter && last.words == o.Name && l.words != o.Name:
		return // T is not t, where a program prints both.
	case last.remark != "" && l.remark != "" && last.remark != l.remark:
		f.doubt, l = fmt.Sprintf("%.80q has that name too", found.line), label{}
	}
	*found, s.labels[k] = f, l
	if s.lacking = o.Size - len(f.values); s.lacking > 0 && !f.blank && f.doubt == "" {
		s.wrapped = found
	}
}

// takeEntry makes a finding whole once every entry has come.
func (r *reader) takeEntry(k, index int, l label, f finding) {
	s, size := &r.names, r.outputs[k].Size
	switch {
	case l.bracket != '[' || index < 0 || index >= size:
		f.doubt = fmt.Sprintf("its entries are named %s[0] to %[1]s[%d]", r.outputs[k].Name, size-1)
	case len(f.values) > 1:
		f.doubt = "it has more than one number"
	}
	if f.doubt != "" {
		r.current.findings[k], s.labels[k] = f, label{}
		return
	}
	if s.entries[k] == nil {
		s.entries[k] = map[int]float64{}
	}
	if f.blank {
		delete(s.entries[k], index)
		r.current.findings[k] = f
		return
	}
	s.entries[k][index] = f.values[0]
	switch found := &r.current.findings[k]; {
	case len(s.entries[k]) < size:
	case len(found.values) == size:
		found.values[index], found.line, found.number = f.values[0], f.line, f.number
	default:
		*found = f
		found.values = make([]float64, size)
		for j, v := range s.entries[k] {
			found.values[j] = v
		}
	}
}

// continueVector takes a line of numbers for the rest of a vector, as NumPy and Fortran wrap them.
func (r *reader) continueVector(line string) bool {
	s := &r.names
	if s.wrapped == nil {
		return false
	}
	values := parseRow(strings.TrimRight(line, "]) \t"))
	s.wrapped.values = append(s.wrapped.values, values...)
	if s.lacking -= len(values); s.lacking <= 0 || values == nil {
		s.wrapped = nil
	}
	return values != nil
}
