package program

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
)

// fileName finds words that have an extension or a folder.
var fileName = regexp.MustCompile(`[\pL\pN_./\\+-]*[./\\][\pL\pN_+-]*\pL[\pL\pN_+-]*`)

// strayHint explains a failure by a file of the problem's folder that the scratch folder lacks,
// and that an argument, the failure's own words or a template names.
func (p *Program) strayHint(folder string, failure error) string {
	stray := func(name string) bool {
		return filepath.IsLocal(name) && isFile(within(p.spec.Dir, name)) && !isFile(within(folder, name)) &&
			filepath.Clean(name) != filepath.Clean(p.spec.OutputFile)
	}
	for _, word := range p.fixedWords() {
		if _, name := splitOption(word); !p.meansProblemFolder(name) && stray(name) {
			return fmt.Sprintf("; %s is not in the scratch folder: write ./%[1]s, or list it under files", name)
		}
	}
	// The command's own files are found where they are, though its failure may name them.
	own := map[string]bool{}
	for _, word := range p.spec.Args {
		_, name := splitOption(word)
		own[filepath.Clean(name)] = true
	}
	texts := []string{failure.Error()}
	for _, t := range p.templates {
		texts = append(texts, t.between...)
	}
	all := strings.Join(texts, " ")
	for _, name := range fileName.FindAllString(all[:min(len(all), searchedBytes)], -1) {
		if !own[filepath.Clean(name)] && stray(name) {
			return fmt.Sprintf("; %s is not in the scratch folder: if the program reads it, list it under files", name)
		}
	}
	return ""
}
