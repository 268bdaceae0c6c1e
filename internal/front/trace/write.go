package trace

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"math"
	"os"

	"github.com/parley-opt/parley/internal/text/numeral"
)

type roundLine struct {
	envelope
	Round
}

// blankRoundLine is what a line is read into. Older traces lack some figures, which
// are then unknown, and not zero.
func blankRoundLine() roundLine {
	unknown := numeral.Float(math.NaN())
	return roundLine{Round: Round{Gain: unknown, Ratio: unknown, Radius: unknown, Violation: unknown, Slack: Optional{unknown}, Beta: Optional{unknown}}}
}

type resultLine struct {
	envelope
	*Result
}

// Writer writes a trace, each line as soon as it is known.
//
// The file stays as it is until the first round, whose number shows whether the
// run is new or carries on. If it carries on and the file holds a trace of the
// same problem, the earlier rounds there are kept. Anything else is replaced.
type Writer struct {
	file *os.File
	// header is the first line, until it is in the file.
	header  []byte
	earlier []Round
}

// NewWriter writes the trace of run to file, which is open for reading too.
func NewWriter(file *os.File, run Run) (*Writer, error) {
	line, err := json.Marshal(newHeader(run))
	return &Writer{file: file, header: append(line, '\n')}, err
}

// WriteRound adds a round.
func (w *Writer) WriteRound(r Round) error {
	return w.write(roundLine{envelope{format, roundKind}, r}, r.Number-1)
}

// WriteResult adds the last line.
func (w *Writer) WriteResult(r *Result) error {
	return w.write(resultLine{envelope{format, resultKind}, r}, r.Rounds)
}

// Earlier returns the rounds that were kept from before the run carried on.
func (w *Writer) Earlier() []Round { return w.earlier }

func (w *Writer) write(line any, roundsBefore int) error {
	if w.header != nil {
		if err := w.begin(roundsBefore); err != nil {
			return err
		}
		w.header = nil
	}
	return json.NewEncoder(w.file).Encode(line)
}

func (w *Writer) begin(roundsBefore int) error {
	info, err := w.file.Stat()
	if err != nil {
		return err
	}
	var kept int64
	if info.Mode().IsRegular() { // A pipe has no past.
		kept = w.keep(roundsBefore)
		if err := w.file.Truncate(kept); err != nil {
			return err
		}
		if _, err := w.file.Seek(kept, io.SeekStart); err != nil {
			return err
		}
	}
	if kept == 0 {
		_, err = w.file.Write(w.header)
	}
	return err
}

// keep reads this run's rounds up to the given one, and returns where they end.
func (w *Writer) keep(lastRound int) int64 {
	lines := bufio.NewReader(w.file)
	first := make([]byte, len(w.header))
	if _, err := io.ReadFull(lines, first); err != nil || !bytes.Equal(first, w.header) {
		return 0
	}
	end := int64(len(first))
	for {
		entry := blankRoundLine()
		line, err := lines.ReadBytes('\n')
		if err != nil || json.Unmarshal(line, &entry) != nil || entry.Kind != roundKind || entry.Number > lastRound {
			return end
		}
		w.earlier = append(w.earlier, entry.Round)
		end += int64(len(line))
	}
}
