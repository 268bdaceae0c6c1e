package problemfile

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func TestTwoWorkersDoNotShareAnOutputFile(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "wing.yaml")
	block := "{variables: x, output_file: lift.txt, command: [" + strconv.Quote(self) + "]"
	if err := os.WriteFile(path, []byte("variables: {x: {}}\nblocks: {shared: "+block+"}, apart: "+block+", files: [wing.yaml]}}"), 0o600); err != nil {
		t.Fatal(err)
	}
	host := func(block int) (*File, error) {
		f, err := Read(path)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = f.Close() })
		return f, f.HostWorker(block)
	}
	first, err := host(0)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := host(0); err == nil || !strings.Contains(err.Error(), "another worker writes it") {
		t.Errorf("a second worker in the folder: %v", err)
	}
	if _, err := host(1); err != nil {
		t.Errorf("a worker with scratch folders: %v", err)
	}
	if err := first.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := host(0); err != nil {
		t.Errorf("a worker after the first has gone: %v", err)
	}
}
