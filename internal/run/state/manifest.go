package state

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/problem"
)

// Role says which part of a run a folder holds.
type Role string

// The roles.
const (
	Whole  Role = "a run in one process"
	Hub    Role = "a hub"
	Agents Role = "agents"
)

// Manifest says what a folder belongs to.
type Manifest struct {
	Format int `json:"format"`
	// Edition is that of the release which last wrote to the folder.
	Edition  int     `json:"edition,omitempty"`
	Earlier  Earlier `json:"earlier,omitzero"`
	Identity string  `json:"identity"`
	Role     Role    `json:"role"`
	// Run is zero in a site's folder until a hub has set the site up.
	Run Run `json:"run"`
	// Blocks are those whose evaluations the journal holds.
	Blocks []Block `json:"blocks,omitempty"`
	// Forgotten has the offsets, in rising order, of the journal's records that no longer count.
	Forgotten []int64 `json:"forgotten,omitempty"`
	// Provenance is by block, for those that workers have evaluated.
	Provenance map[string]Provenance `json:"provenance,omitempty"`
	// TrustEdits accepts stored evaluations although a block's inputs have changed.
	TrustEdits bool `json:"-"`
}

// Run is what must stay the same for a run to carry on.
type Run struct {
	// Problem is a digest of the hub's problem. Settings is in words.
	Problem  string `json:"problem"`
	Settings string `json:"settings"`
}

// Block names a black box and its arguments.
type Block struct {
	Name      string   `json:"name"`
	Variables []string `json:"variables"`
	// Source is a digest of problem.Block.Source.
	Source  string   `json:"source,omitempty"`
	Outputs []Output `json:"outputs,omitempty"`
	// Surrogate is the block's own, which chooses the run's path.
	Surrogate problem.Surrogate `json:"surrogate,omitempty"`
	Inputs    []Input           `json:"inputs,omitempty"`

	// pooled says that the block is told a sum over all blocks.
	pooled bool
}

// Output is a layout.Output as it is stored.
type Output struct {
	Name string `json:"name"`
	Size int    `json:"size,omitempty"`
}

// NewRun fingerprints a problem, but for its objectives, which a hub does not have.
func NewRun(l *layout.Layout, settings string) Run {
	c := codec.Writer(nil)
	for _, values := range []*[]float64{&l.Start, &l.Lower, &l.Upper, &l.L1, &l.L2} {
		c.Floats(values)
	}
	codec.Length(c, &l.Variables, 1)
	for _, v := range l.Variables {
		codec.Text(c, &v.Name)
		c.Int(&v.Size)
	}
	codec.Length(c, &l.Blocks, 1)
	for _, b := range l.Blocks {
		codec.Text(c, &b.Name)
		c.Ints(&b.Entries)
		c.Bool(&b.Nonsmooth)
		c.Bool(&b.Noisy)
	}
	for _, r := range l.Rows {
		c.Ints(&r.Entries)
		c.Floats(&r.Coefficients)
		c.Float(&r.Lower)
		c.Float(&r.Upper)
	}
	if l.Joint != nil {
		digestJoint(c, l)
	}
	if slices.ContainsFunc(l.Scales, func(s layout.Scale) bool { return s.Origin != 0 }) {
		for _, scale := range l.Scales {
			c.Float(&scale.Origin)
		}
	}
	if len(l.Lattice) > 0 {
		l.Lattice.Code(c)
	}
	return Run{Problem: digest(c.Data()), Settings: settings}
}

// digestJoint adds nothing to a plain problem, whose fingerprint is the first release's.
func digestJoint(c *codec.Codec, l *layout.Layout) {
	for _, b := range l.Blocks {
		codec.Length(c, &b.Outputs, 1)
		for _, output := range b.Outputs {
			codec.Text(c, &output.Name)
			c.Int(&output.Size)
		}
	}
	l.Joint.Graph.Digest(c)
	c.Bool(&l.Joint.Maximize)
	for _, root := range l.Joint.Roots() {
		node := int(root)
		c.Int(&node)
	}
	for _, constraint := range l.Joint.Constraints {
		c.Float(&constraint.Lower)
		c.Float(&constraint.Upper)
	}
}

// Describe lists some of a problem's blocks for a Manifest.
func Describe(p *problem.Problem, l *layout.Layout, blocks []int) []Block {
	described := make([]Block, len(blocks))
	for k, i := range blocks {
		described[k].Name, described[k].Surrogate = p.Blocks[i].Name, p.Blocks[i].Surrogate
		described[k].pooled = p.Blocks[i].Statistics != nil && p.Blocks[i].Statistics.Receive != nil
		for _, entry := range l.Blocks[i].Entries {
			described[k].Variables = append(described[k].Variables, l.EntryName(entry))
		}
		for _, output := range l.Blocks[i].Outputs {
			described[k].Outputs = append(described[k].Outputs, Output(output))
		}
		if source := p.Blocks[i].Source; source != "" {
			described[k].Source = digest([]byte(source))
		}
	}
	return described
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:digestSize])
}

// Code writes or reads the fingerprint.
func (r *Run) Code(c *codec.Codec) {
	codec.Text(c, &r.Problem)
	codec.Text(c, &r.Settings)
}

const reuseAdvice = ". To keep its evaluations, give it to --reuse, and give --state a new folder"

func (r *Run) agree(want Run) error {
	switch {
	case r.Problem != want.Problem:
		return errors.New("it belongs to a problem with other variables, starts, bounds, blocks or constraints, or another objective" + reuseAdvice)
	case r.Settings != want.Settings:
		return fmt.Errorf("it belongs to a run with %q, not %q%s", r.Settings, want.Settings, reuseAdvice)
	}
	return nil
}

func (m *Manifest) agree(want *Manifest) error {
	if m.Edition > edition {
		return fmt.Errorf("a later release has written to it: it has edition %d, and this version has %d", m.Edition, edition)
	}
	if m.Role != want.Role {
		return fmt.Errorf("it belongs to %s, not to %s", m.Role, want.Role)
	}
	if want.Run != (Run{}) {
		if err := m.Run.agree(want.Run); err != nil {
			return err
		}
	}
	if len(m.Blocks) != len(want.Blocks) {
		return fmt.Errorf("it belongs to another set of blocks: %d of them, not %d%s", len(m.Blocks), len(want.Blocks), reuseAdvice)
	}
	for k, block := range m.Blocks {
		switch wanted := &want.Blocks[k]; {
		case block.Name != wanted.Name:
			return fmt.Errorf("it belongs to block %q, not %q%s", block.Name, wanted.Name, reuseAdvice)
		case block.difference(wanted) != "":
			return fmt.Errorf("it belongs to a problem in which block %q has %s%s", block.Name, block.difference(wanted), reuseAdvice)
		}
	}
	return nil
}

func (b *Block) difference(other *Block) string {
	switch {
	case !slices.Equal(b.Variables, other.Variables):
		return "other variables"
	case !slices.Equal(b.Outputs, other.Outputs):
		return "other outputs"
	case b.Source != other.Source:
		return "another objective"
	case b.Surrogate != other.Surrogate:
		return "another surrogate"
	}
	return ""
}

func (b Block) damaged() bool {
	room := layout.MaxOutputs
	for _, output := range b.Outputs {
		if output.Size < 0 || max(output.Size, 1) > room {
			return true
		}
		room -= max(output.Size, 1)
	}
	return false
}

func readManifest(dir string) (*Manifest, error) {
	data, err := os.ReadFile(filepath.Join(dir, manifestName))
	if err != nil {
		return nil, err
	}
	var m Manifest
	err = json.Unmarshal(data, &m)
	if m.Format == 1 {
		m.Edition = 1
	}
	switch {
	case m.Format > format:
		return nil, fmt.Errorf("it has format %d, and this version reads formats up to %d", m.Format, format)
	case err != nil || m.Format < 1 || m.Edition < 1 || m.Earlier.Journal < 0 || !slices.IsSorted(m.Forgotten) || slices.ContainsFunc(m.Blocks, Block.damaged):
		return nil, fmt.Errorf("its %s is damaged, or is not Parley's", manifestName)
	}
	return &m, nil
}

// writeManifest makes m the folder's manifest, once it is on disk.
func (f *Folder) writeManifest(m Manifest) error {
	data, err := json.Marshal(&m)
	if err == nil {
		err = f.replace(manifestName, data, []byte("\n"))
	}
	if err == nil {
		f.manifest = m
	}
	return err
}
