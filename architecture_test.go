package parley_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/parley-opt/parley"

// importsByPackage names this module's packages by their folders. It reads the files
// of every system, and none of the tests.
func importsByPackage(t *testing.T) map[string][]string {
	imports := map[string][]string{}
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, _ fs.DirEntry, err error) error {
		if path.Base(name) == "testdata" {
			return fs.SkipDir
		}
		if err != nil || path.Ext(name) != ".go" {
			return err
		}
		dir := path.Dir(name)
		if imports[dir] == nil {
			imports[dir] = []string{} // A package may be all tests.
		}
		if strings.HasSuffix(name, "_test.go") {
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported := strings.Trim(spec.Path.Value, `"`)
			if inside, ok := strings.CutPrefix(imported, module); ok {
				imported = path.Clean("." + inside)
			}
			if !slices.Contains(imports[dir], imported) {
				imports[dir] = append(imports[dir], imported)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return imports
}

// architectureTable returns the cells of the table whose first heading is given.
func architectureTable(t *testing.T, heading string) (rows [][]string) {
	page, err := os.ReadFile("docs/architecture.md")
	table := regexp.MustCompile(`(?m)^\| ` + heading + ` \|.*\n.*\n((?:\|.*\n)+)`).FindSubmatch(page)
	if table == nil {
		t.Fatalf("no table is headed %q: %v", heading, err)
	}
	for line := range strings.Lines(string(table[1])) {
		rows = append(rows, strings.Split(strings.Trim(line, "| \n"), " | "))
	}
	return rows
}

func listed(cell string) []string {
	return strings.Split(strings.ReplaceAll(cell, "`", ""), ", ")
}

// within reports whether name is the package root, or lies below it.
func within(name, root string) bool { return strings.HasPrefix(name+"/", root+"/") }

// place is where the architecture's first table puts a package.
type place struct {
	entry, part string
	row         int
}

// placeOf returns the longest entry that fits a package, or the zero place.
func placeOf(table [][]string, name string) (best place) {
	length := 0
	for row, cells := range table {
		for _, entry := range listed(cells[1]) {
			root, isFolder := strings.CutSuffix(entry, "/...")
			if (name == root || isFolder && within(name, root)) && len(root) > length {
				best, length = place{entry, cells[2], row}, len(root)
			}
		}
	}
	return best
}

func TestImportsFollowTheArchitecture(t *testing.T) {
	imports, table := importsByPackage(t), architectureTable(t, "To change")
	places, used := map[string]place{}, map[string]bool{}
	for name := range imports {
		if places[name] = placeOf(table, name); places[name].entry == "" {
			t.Errorf("docs/architecture.md has no row for %s", name)
		}
		used[places[name].entry] = true
	}
	for _, cells := range table {
		for _, entry := range listed(cells[1]) {
			if !used[entry] {
				t.Errorf("docs/architecture.md lists %s, which does not exist", entry)
			}
		}
	}
	covers := func(cell, name string) bool {
		return slices.Contains(listed(cell), name) || slices.Contains(listed(cell), places[name].part)
	}
	importers, imported := architectureTable(t, "These"), architectureTable(t, "This")

	for from, all := range imports {
		for _, to := range all {
			target, ours := places[to]
			if ours && target.entry != places[from].entry && target.row <= places[from].row {
				t.Errorf("%s imports %s, which is neither in its folder nor in a lower row", from, to)
			}
			for _, rule := range importers {
				if ours && covers(rule[0], from) && !covers(rule[1], to) {
					t.Errorf("%s imports %s, against the rule %q", from, to, rule)
				}
			}
			enters := func(root string) bool { return within(to, root) && !within(from, root) }
			for _, rule := range imported {
				if slices.ContainsFunc(listed(rule[0]), enters) && !covers(rule[1], from) {
					t.Errorf("%s imports %s, against the rule %q", from, to, rule)
				}
			}
		}
	}
}
