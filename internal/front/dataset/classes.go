package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/parley-opt/parley/internal/text/grid"
)

// className spells a class that is a number in one way: 1.0 and +1 are both 1.
func className(cell string) string {
	if value, ok := grid.ParseEither(cell); ok {
		return strconv.FormatFloat(value+0, 'f', -1, 64) // Adding 0 turns −0 into 0.
	}
	return cell
}

// ParseClasses reads two names with a comma between them.
func ParseClasses(text string) ([2]string, error) {
	var classes [2]string
	names := strings.Split(text, ",")
	for i := range min(len(names), len(classes)) {
		classes[i] = className(strings.TrimSpace(names[i]))
	}
	if len(names) != len(classes) || slices.Contains(classes[:], "") || fold(classes[0]) == fold(classes[1]) {
		return classes, errors.New("want two different names, such as 0,1 or genuine,forged")
	}
	return classes, nil
}

// Classes finds the two commonest classes, so that it is a stray one that
// SetClasses reports, wherever it stands.
func Classes(tables []*Table) ([2]string, error) {
	var names []string
	counts, rows := map[string]int{}, 0
	for _, t := range tables {
		rows += len(t.Rows)
		for _, row := range t.Rows {
			key := fold(row.Class)
			if counts[key]++; counts[key] == 1 {
				names = append(names, row.Class)
			}
		}
	}
	if len(names) < 2 {
		return [2]string{}, fmt.Errorf("%s: column %d holds only the class %q, and training needs two: if the classes are in another column, name it with --label",
			tables[0].Path, tables[0].labelColumn+1, names[0])
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(counts[fold(b)], counts[fold(a)]) })
	if 2*(counts[fold(names[0])]+counts[fold(names[1])]) < rows {
		return [2]string{}, fmt.Errorf("%s: column %d holds %d different values, not two classes: name the classes' column with --label",
			tables[0].Path, tables[0].labelColumn+1, len(names))
	}
	return [2]string(names), nil
}

// SetClasses spells each row's class as given here, and reports any third class.
func (t *Table) SetClasses(classes [2]string) error {
	keys := []string{fold(classes[0]), fold(classes[1])}
	for i, row := range t.Rows {
		if k := slices.Index(keys, fold(row.Class)); k >= 0 {
			t.Rows[i].Class = classes[k]
		} else if row.Class != "" {
			return fmt.Errorf("%s: %.40q is a third class, beside %.40q and %.40q",
				place(t.Path, t.Lines[i], t.labelColumn, t.Label), row.Class, classes[0], classes[1])
		}
	}
	return nil
}
