package program

import (
	"fmt"
	"os"
	"path/filepath"
	"sync"
)

// shelf holds the scratch folders that outlast the run.
type shelf struct {
	mu sync.Mutex
	// dir is made for the first of them.
	dir   string
	count int
	// failed lists each program's latest folders, under KeepFailed.
	failed map[*Program][]string
}

// keep moves a scratch folder to the shelf, with the end of what the child printed, and
// returns its new path. That is empty if it could not be kept, which is no reason to end a run.
func (s *shelf) keep(p *Program, folder string, c *child) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.dir == "" {
		dir, err := makeTemporary("parley-kept-")
		if err != nil {
			return ""
		}
		s.dir, s.failed = dir, map[*Program][]string{}
	}
	s.count++
	kept := filepath.Join(s.dir, fmt.Sprintf("%.40s-%d", folded(p.spec.Block), s.count))
	if os.Rename(folder, kept) != nil {
		return ""
	}
	if root, err := os.OpenRoot(kept); err == nil {
		_, _ = root.WriteFile("parley-output.txt", c.transcript(), 0o600), root.Close()
	}
	if p.spec.Keep != KeepAll {
		if s.failed[p] = append(s.failed[p], kept); len(s.failed[p]) > keptFailures {
			_ = os.RemoveAll(s.failed[p][0])
			s.failed[p] = s.failed[p][1:]
		}
	}
	return kept
}

func (s *shelf) place() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.dir
}
