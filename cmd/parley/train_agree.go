package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/parley-opt/parley/internal/front/dataset"
)

// modelFlags are those that act at the hub.
func (t *trainer) modelFlags() map[string]string {
	s, decay := &t.settings, ""
	if s.Decay != nil {
		decay = fmt.Sprint(*s.Decay)
	}
	return map[string]string{
		"task": string(s.Task), "classes": strings.Join(slices.Sorted(slices.Values(s.Classes)), ","),
		"hidden": fmt.Sprint(s.Hidden), "l2": decay, "balance": fmt.Sprint(s.Balance), "raw": fmt.Sprint(s.Raw), "agents": fmt.Sprint(t.agents),
	}
}

// readingFlags are those that act where a file is read, before the hub has a say.
func (t *trainer) readingFlags() map[string]string {
	return map[string]string{
		"missing": string(t.missing), "train": t.train.String(), "seed": fmt.Sprint(t.flags.seed()),
		"header": fmt.Sprint(t.csv.Header), "decimal": string(t.csv.Decimal),
	}
}

// givenFlags has those of both kinds, and the choices of columns, that are on the command line.
func (t *trainer) givenFlags() map[string]string {
	flags := map[string]string{
		"label": t.csv.Label, "columns": strings.Join(t.csv.Columns, ","),
		"ignore": strings.Join(t.csv.Ignore, ","), "categorical": strings.Join(t.csv.Categorical, ","),
	}
	maps.Copy(flags, t.modelFlags())
	maps.Copy(flags, t.readingFlags())
	maps.DeleteFunc(flags, func(name, _ string) bool { return !t.cmd.Flags().Changed(name) })
	return flags
}

// checkIntroduction refuses a flag that one side was given, and that the other would override in silence.
func (t *trainer) checkIntroduction(block string, in *introduction) error {
	given, model := t.givenFlags(), t.modelFlags()
	for _, name := range slices.Sorted(maps.Keys(model)) {
		if theirs, ok := in.Given[name]; ok && theirs != model[name] {
			return errDisagree(name, given[name], theirs, block)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(t.readingFlags())) {
		if ours, ok := given[name]; ok && ours != in.Reading[name] {
			return errDisagree(name, ours, in.Given[name], block)
		}
	}
	label, want := &in.Profile.Label, t.csv.Label
	_, byNumber := dataset.Numbered(want)
	checkable := byNumber || want != "" && label.Name != ""
	if checkable && !dataset.SameHeading(want, label.Name) && want != strconv.Itoa(label.Place) {
		if in.Given["label"] == "" {
			return fmt.Errorf("%w, or it takes its last column, %.40q", errDisagree("label", want, "", block), cmp.Or(label.Name, strconv.Itoa(label.Place)))
		}
		return errDisagree("label", want, in.Given["label"], block)
	}
	return nil
}

// errDisagree takes a flag's values at the hub and at a block, which are "" where it was not given.
func errDisagree(flag, ours, theirs, block string) error {
	switch {
	case ours == "":
		return fmt.Errorf("--%s is %.80s at %s, but the hub was given none: the hub shapes the model, so give it --%[1]s too", flag, theirs, block)
	case theirs == "":
		return fmt.Errorf("--%s is %s at the hub, but %s was given none: each agent reads its own file, so give it --%[1]s too", flag, ours, block)
	}
	return fmt.Errorf("--%s is %s at the hub, and %.80s at %s: give both the same", flag, ours, theirs, block)
}
