package state

import (
	"bytes"
	"errors"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/parley-opt/parley/agent"
)

var manifest = Manifest{Role: Agents, Blocks: []Block{
	{Name: "boiler", Variables: []string{"steam", "x[2]"}},
	{Name: "=mill", Variables: []string{"steam"}},
}}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func open(t *testing.T, dir string) *Folder {
	t.Helper()
	f, err := Open(dir, manifest, slog.New(slog.DiscardHandler))
	must(t, err)
	return f
}

func point(k int) []float64 { return []float64{float64(k), 0.1} }

func add(f *Folder, k int) error {
	return f.Journal("boiler").Record(k, point(k), agent.Evaluation{Value: float64(k) / 3})
}

// recalled marks which of the first n evaluations the folder holds.
func recalled(f *Folder, n int) string {
	marks := bytes.Repeat([]byte{'-'}, n)
	for k := range n {
		if e, ok := f.Journal("boiler").Recall(k, point(k)); ok && e.Value == float64(k)/3 {
			marks[k] = '+'
		}
	}
	return string(marks)
}

// threeRecords returns a closed folder, its journal's path and that file's bytes.
func threeRecords(t *testing.T) (dir, path string, data []byte) {
	dir = t.TempDir()
	f := open(t, dir)
	must(t, errors.Join(add(f, 0), add(f, 1), add(f, 2)))
	f.Close()
	path = filepath.Join(dir, journalName)
	data, err := os.ReadFile(path)
	must(t, err)
	return dir, path, data
}

func TestRecallNeedsTheSameBlockIndexAndBits(t *testing.T) {
	f := InMemory()
	must(t, add(f, 0))
	_, otherBlock := f.Journal("=mill").Recall(0, point(0))
	_, otherIndex := f.Journal("boiler").Recall(1, point(0))
	_, otherBits := f.Journal("boiler").Recall(0, []float64{math.Copysign(0, -1), 0.1})
	if recalled(f, 1) != "+" || otherBlock || otherIndex || otherBits {
		t.Error(recalled(f, 1), otherBlock, otherIndex, otherBits)
	}
}

func TestATornLastRecordIsRecovered(t *testing.T) {
	dir, path, data := threeRecords(t)
	for size := 2 * len(data) / 3; size < len(data); size += 5 {
		must(t, os.WriteFile(path, data[:size], 0o600))
		f := open(t, dir)
		torn := recalled(f, 3)
		must(t, add(f, 2))
		f.Close()
		if mended, _ := os.ReadFile(path); torn != "++-" || !bytes.Equal(mended, data) {
			t.Fatalf("cut to %d bytes, the journal holds %s, and %d bytes when mended", size, torn, len(mended))
		}
	}
}

func TestDamageCostsOnlyTheRecordThatItHits(t *testing.T) {
	dir, path, data := threeRecords(t)
	for at := len(data) / 3; at < 2*len(data)/3; at += 3 {
		damaged := bytes.Clone(data)
		damaged[at] ^= 0x41
		must(t, os.WriteFile(path, damaged, 0o600))
		f := open(t, dir)
		if got := recalled(f, 3); got != "+-+" {
			t.Errorf("with byte %d damaged, the journal holds %s", at, got)
		}
		f.Close()
	}
}

// smallDisk has room for so many bytes, and counts those that are not yet durable.
type smallDisk struct {
	medium
	room     int64
	unsynced int
}

func (d *smallDisk) WriteAt(p []byte, offset int64) (int, error) {
	n, err := d.medium.WriteAt(p[:max(min(int64(len(p)), d.room-offset), 0)], offset)
	if d.unsynced += n; n < len(p) {
		err = syscall.ENOSPC
	}
	return n, err
}

func (d *smallDisk) Sync() error {
	d.unsynced = 0
	return nil
}

func TestAFullDiskIsAnErrorThatLosesNothing(t *testing.T) {
	dir := t.TempDir()
	f := open(t, dir)
	disk := &smallDisk{medium: f.journal.file, room: reserve + 100}
	f.journal.file = disk
	n := 0
	for failures := 0; failures < 8; n++ { // Other workers finish what they had begun.
		if err := add(f, n); errors.Is(err, syscall.ENOSPC) {
			failures++
		} else {
			must(t, err)
		}
		if disk.unsynced > 0 {
			t.Fatalf("evaluation %d was not synced", n)
		}
	}
	f.Close()
	f = open(t, dir)
	defer f.Close()
	if lost := strings.Count(recalled(f, n), "-"); lost > 0 {
		t.Errorf("%d of %d evaluations were lost", lost, n)
	}
}

func TestACheckpointThatFailsLeavesTheLastOne(t *testing.T) {
	dir := t.TempDir()
	f := open(t, dir)
	defer f.Close()
	must(t, f.Save("hub", []byte("first")))
	must(t, os.Mkdir(filepath.Join(dir, "hub.checkpoint"+temporarySuffix), 0o700))
	err := f.Save("hub", []byte("second"))
	if data, _ := f.Load("hub"); err == nil || string(data) != "first" {
		t.Errorf("saving gave %v, and the checkpoint holds %q", err, data)
	}
}

func TestFoldersThatMustNotBeUsedAreRefused(t *testing.T) {
	write := func(name, text string) func(string) {
		return func(dir string) { must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600)) }
	}
	for words, prepare := range map[string]func(dir string){
		"another process is using it": func(dir string) { t.Cleanup(open(t, dir).Close) },
		`already holds "thesis.tex"`:  write("thesis.tex", "draft"),
		"it has format 3":             write(manifestName, `{"format": 3, "blocks": 7}`),
		"it has edition 99":           write(manifestName, `{"format": 2, "edition": 99}`),
		"is damaged":                  write(manifestName, `{"format": 1, "ro`),
		"it belongs to a hub":         write(manifestName, `{"format": 1, "role": "a hub"}`),
		"another set of blocks":       write(manifestName, `{"format": 1, "role": "agents"}`),
	} {
		dir := t.TempDir()
		prepare(dir)
		before, _ := os.ReadDir(dir)
		_, err := Open(dir, manifest, nil)
		if after, _ := os.ReadDir(dir); !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), words) || len(after) != len(before) {
			t.Errorf("got %v and the files %v, want %q and %v", err, after, words, before)
		}
	}
}

func TestExport(t *testing.T) {
	dir := t.TempDir()
	f := open(t, dir)
	defer f.Close()
	must(t, f.Journal("boiler").Record(0, []float64{-1.5, 1.0 / 3}, agent.Evaluation{Value: -2, Took: 1500 * time.Millisecond}))
	must(t, f.Journal("=mill").Record(0, []float64{1e-9}, agent.Evaluation{Value: math.NaN(), Failure: "@exit 3,\n\"jam\""}))
	for block, want := range map[string]string{
		"": "block,evaluation,value,seconds,failure,x0,x1\nboiler,1,-2,1.5,,-1.5,0.3333333333333333\n" +
			"'=mill,1,,0,\"'@exit 3,\n\"\"jam\"\"\",1e-09,\n",
		"boiler": "block,evaluation,value,seconds,failure,steam,x[2]\nboiler,1,-2,1.5,,-1.5,0.3333333333333333\n",
	} {
		var got strings.Builder
		if must(t, Export(&got, dir, block)); got.String() != want {
			t.Errorf("got\n%s\nwant\n%s", &got, want)
		}
	}
}

func FuzzScan(f *testing.F) {
	sound := (&record{block: "boiler", x: point(1)}).encode()
	f.Add(sound[:20])
	f.Add([]byte(marker + "\xff\xff\xff\xff"))
	f.Fuzz(func(t *testing.T, rubbish []byte) {
		data := append(bytes.Clone(rubbish), sound...)
		end, _, err := scan(bytes.NewReader(data), int64(len(data)), func(*record, int64) error { return nil })
		if err != nil || end <= int64(len(rubbish)) {
			t.Errorf("the record after %d bytes of rubbish was missed: %d, %v", len(rubbish), end, err)
		}
	})
}
