package program

import (
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strings"
)

// objectState is a JSON object that has begun, perhaps lines ago.
type objectState struct {
	text  []byte
	depth int
	// number is that of its first line.
	number int
}

// readJSON finds the objects among other text, each of one line or many. For each key the last counts.
func (r *reader) readJSON(line string) {
	s := &r.object
	if last := len(s.text) - 1; s.depth > 0 && (last > maxText || strings.HasPrefix(line, "{") && strings.IndexByte("[,:", s.text[last]) < 0) {
		s.depth = 0 // What began was no object.
	}
	for rest := line; rest != ""; {
		if s.depth == 0 {
			start := strings.IndexByte(rest, '{')
			if start < 0 {
				return
			}
			s.text, s.number, rest = s.text[:0], r.number, rest[start:]
		}
		var closed bool
		if rest, closed = s.scan(rest); closed {
			r.takeObject()
		}
	}
}

// scan adds text up to the object's end. It quotes the NaN and Infinity that Python writes.
func (s *objectState) scan(text string) (rest string, closed bool) {
	for text = strings.TrimSpace(text); text != ""; {
		length := 1
		switch c := text[0]; c {
		case '"':
			for ; length < len(text) && text[length] != '"'; length++ {
				if text[length] == '\\' {
					length++
				}
			}
			if length++; length > len(text) {
				s.depth = 0
				return "", false
			}
		case '{':
			s.depth++
		case '}':
			s.depth--
		case 'N', 'n', 'I', 'i', '-':
			if word := leadingNumber.FindString(text); strings.ContainsAny(word, "Nn") {
				s.text, text = append(s.text, `"`+word+`"`...), text[len(word):]
				continue
			}
		}
		if s.text, text = append(s.text, text[:length]...), text[length:]; s.depth == 0 {
			return text, true
		}
	}
	return "", false
}

func (r *reader) takeObject() {
	var object map[string]json.RawMessage
	if json.Unmarshal(r.object.text, &object) != nil {
		return
	}
	for _, key := range slices.Sorted(maps.Keys(object)) {
		k, known := r.named(key)
		if !known || key != r.outputs[k].Name && object[r.outputs[k].Name] != nil {
			continue
		}
		f := finding{line: `"` + key + `": ` + string(object[key]), number: r.object.number}
		r.addJSON(&f, object[key])
		r.current.findings[k] = f
	}
}

// addJSON adds a number, or those of a list, row by row. A null is NaN.
func (r *reader) addJSON(f *finding, value json.RawMessage) {
	var list []json.RawMessage
	var words string
	switch {
	case value[0] == 'n':
		f.values = append(f.values, math.NaN())
	case value[0] == '[' && json.Unmarshal(value, &list) == nil:
		for _, item := range list {
			r.addJSON(f, item)
		}
	case value[0] == '"' && json.Unmarshal(value, &words) == nil:
		quoted := r.quantity("", words)
		if f.values, f.unit, f.blank = append(f.values, quoted.values...), quoted.unit, f.blank || quoted.blank; quoted.doubt != "" {
			f.doubt = quoted.doubt
		}
	default:
		v, ok := parseNumber(string(value))
		if f.values = append(f.values, v); !ok {
			f.doubt = "it is not a number"
		}
	}
}
