package surrogate

import (
	"sync"

	"github.com/parley-opt/parley/internal/numeric/model"
)

// workspace is scratch memory. The blocks of a process share a few, since there
// may be very many blocks.
type workspace struct {
	matrix, work []float64
	model        model.Local
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func takeWorkspace() *workspace { return workspaces.Get().(*workspace) }
