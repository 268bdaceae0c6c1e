package bus

import (
	"fmt"
	"maps"
	"slices"

	"github.com/parley-opt/parley/internal/run/subject"
)

// WorkerKeys are what workers need to recognise the hub and to prove themselves. Any number
// of processes may share them.
type WorkerKeys struct{ file *keysFile }

// Run returns the name of the run that the keys are for.
func (k *WorkerKeys) Run() string { return k.file.Run }

// Worker returns the name that AddWorker was given.
func (k *WorkerKeys) Worker() string { return k.file.Worker }

// Blocks returns the names of the blocks that the keys may work for.
func (k *WorkerKeys) Blocks() []string { return slices.Clone(k.file.Blocks) }

// Write saves the keys in a new file that only its owner can read.
func (k *WorkerKeys) Write(path string) error { return k.file.write(path) }

// ReadWorkerKeys loads what WorkerKeys.Write saved.
func ReadWorkerKeys(path string) (*WorkerKeys, error) {
	file, err := readKeys(path)
	if err != nil {
		return nil, err
	}
	if file.Worker == "" {
		return nil, fmt.Errorf("%s holds %s, not a worker's", path, file.owner())
	}
	return &WorkerKeys{file}, nil
}

// AddWorker makes keys that reach the pools of the given blocks, and nothing else. Call it
// before the hub's keys are written or used.
func (k *HubKeys) AddWorker(name string, blocks []string) (*WorkerKeys, error) {
	if err := subject.CheckName(name); err != nil {
		return nil, fmt.Errorf("worker: %w", err)
	}
	if _, repeated := k.file.Workers[name]; repeated || len(blocks) == 0 {
		return nil, fmt.Errorf("worker %s needs a name of its own, and at least one block", name)
	}
	public, seed, err := newIdentity()
	if err != nil {
		return nil, err
	}
	if k.file.Workers == nil {
		k.file.Workers = map[string]employment{}
	}
	blocks = slices.Clone(blocks)
	k.file.Workers[name] = employment{Key: public, Blocks: blocks}
	return &WorkerKeys{&keysFile{
		Format: keysFormat, Run: k.file.Run, Worker: name, Blocks: blocks, Certificate: k.file.Certificate, Secret: seed,
	}}, nil
}

// Pools returns, in order, the names of the blocks that some worker may work for.
func (k *HubKeys) Pools() []string {
	pools := map[string]bool{}
	for _, worker := range k.file.Workers {
		for _, block := range worker.Blocks {
			pools[block] = true
		}
	}
	return slices.Sorted(maps.Keys(pools))
}

// PermitPools says which sites may deal a block's points to workers, as parley.Hub.Permit says
// which may host it. Without it only Server.Conn may. Call it before Listen.
func (k *HubKeys) PermitPools(permit func(site, block string) bool) { k.file.permit = permit }
