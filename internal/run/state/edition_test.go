package state

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/parley-opt/parley/agent"
)

// ofEdition1 returns a folder with three records, as the first release would have left it.
func ofEdition1(t *testing.T) (dir, journal string, data []byte) {
	dir, journal, data = threeRecords(t)
	path := filepath.Join(dir, manifestName)
	text, err := os.ReadFile(path)
	must(t, err)
	text = bytes.Replace(text, fmt.Appendf(nil, `"format":%d,"edition":%d`, format, edition), []byte(`"format":1`), 1)
	must(t, os.WriteFile(path, text, 0o600))
	return dir, journal, data
}

// split returns the first variable of each earlier evaluation, and which of six this edition has.
func split(t *testing.T, dir string) string {
	f := open(t, dir)
	defer f.Close()
	past, err := f.Past("boiler")
	must(t, err)
	var earlier []float64
	for x := range past.All() {
		earlier = append(earlier, x[0])
	}
	return fmt.Sprint(earlier, recalled(f, 6))
}

func addTo(t *testing.T, dir string, k int) {
	f := open(t, dir)
	defer f.Close()
	must(t, add(f, k))
}

func TestEarlierRecordsStayApartFromLaterOnes(t *testing.T) {
	dir, _, _ := ofEdition1(t)
	addTo(t, dir, 3)
	addTo(t, dir, 4)
	if got := split(t, dir); got != "[0 1 2]---++-" {
		t.Errorf("got %s", got)
	}
}

func TestAJournalCutShortTakesNoNewRecordForAnEarlierOne(t *testing.T) {
	dir, journal, data := ofEdition1(t)
	addTo(t, dir, 3)
	must(t, os.Truncate(journal, int64(len(data)/2)))
	addTo(t, dir, 5)
	if got := split(t, dir); got != "[0]-----+" {
		t.Errorf("got %s", got)
	}
}

func TestAFolderThatCannotBeTakenOverStaysAsItWas(t *testing.T) {
	dir, _, _ := ofEdition1(t)
	must(t, os.Mkdir(filepath.Join(dir, keptName(manifestName, 1)+temporarySuffix), 0o700))
	f := open(t, dir)
	err := f.Journal("boiler").Record(3, point(3), agent.Evaluation{})
	f.Close()
	if m, _ := readManifest(dir); err == nil || m.Format != 1 || split(t, dir) != "[0 1 2]------" {
		t.Errorf("recording gave %v, and the manifest is %+v", err, m)
	}
}
