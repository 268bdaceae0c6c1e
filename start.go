package parley

import (
	"errors"
	"fmt"
	"slices"

	"github.com/parley-opt/parley/problem"
)

// startedFrom returns p with the starts of Settings.StartFrom.
func (s Settings) startedFrom(p *problem.Problem) (*problem.Problem, error) {
	if s.StartFrom == nil || p == nil {
		return p, nil
	}
	moved, found := *p, false
	moved.Variables = slices.Clone(p.Variables)
	for k := range moved.Variables {
		v := &moved.Variables[k]
		start, given := s.StartFrom[v.Name]
		switch {
		case !given:
			continue
		case len(start) != max(v.Size, 1):
			return nil, fmt.Errorf("the point to start from has %d numbers for %s, which needs %d", len(start), v.Name, max(v.Size, 1))
		}
		v.Start, found = start, true
	}
	if !found {
		return nil, errors.New("the point to start from has none of the problem's variables")
	}
	return &moved, nil
}
