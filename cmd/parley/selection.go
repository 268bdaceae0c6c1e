package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/parley-opt/parley/internal/text/spelling"
	"github.com/parley-opt/parley/problem"
)

// selection is some of a problem's blocks: those that are named, or every n-th from
// the k-th. The zero value selects none.
type selection struct {
	names []string
	k, n  int
}

// withNames adds "a,b", so that the flag can be repeated.
func (s *selection) withNames(text string) (selection, error) {
	names := slices.Clone(s.names)
	for name := range strings.SplitSeq(text, ",") {
		if name = strings.TrimSpace(name); name == "" {
			return selection{}, errors.New("want names of blocks, joined by commas")
		}
		names = append(names, name)
	}
	return selection{names: names}, nil
}

func parseShard(text string) (selection, error) {
	first, second, _ := strings.Cut(text, "/")
	k, errK := strconv.Atoi(first)
	n, errN := strconv.Atoi(second)
	if errK != nil || errN != nil || k < 1 || k > n {
		return selection{}, errors.New("want K/N, with K from 1 to N")
	}
	return selection{k: k, n: n}, nil
}

// parseGrant reads what keys let a site host: a shard, or else names.
func parseGrant(text string) (selection, error) {
	if strings.Contains(text, "/") && strings.Trim(text, "0123456789/") == "" {
		return parseShard(text)
	}
	return new(selection).withNames(text)
}

func (s *selection) empty() bool { return s.n == 0 && s.names == nil }

func (s *selection) includes(index int, name string) bool {
	return s.n > 0 && index%s.n == s.k-1 || slices.Contains(s.names, name)
}

// choose says which of the named blocks are selected.
func (s *selection) choose(names []string) ([]bool, error) {
	for _, name := range s.names {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("there is no block %q%s", name, spelling.Hint(name, slices.Values(names)))
		}
	}
	if s.k > len(names) {
		return nil, fmt.Errorf("shard %d/%d is empty, since the last block is number %d", s.k, s.n, len(names))
	}
	chosen := make([]bool, len(names))
	for i, name := range names {
		chosen[i] = s.includes(i, name)
	}
	return chosen, nil
}

func blockNames(p *problem.Problem) []string {
	names := make([]string, len(p.Blocks))
	for i := range p.Blocks {
		names[i] = p.Blocks[i].Name
	}
	return names
}
