package dataset

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/parley-opt/parley/internal/text"
)

// Stored is a model's file, of any format.
type Stored struct {
	Format int
	path   string
	data   []byte
}

// OpenModel reads a file as far as its format, which may be newest at most.
func OpenModel(path string, newest int) (*Stored, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return ParseModel(path, data, newest)
}

// ParseModel is OpenModel for a file's content.
func ParseModel(path string, data []byte, newest int) (*Stored, error) {
	content, err := text.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var head struct {
		Kind   string `json:"kind"`
		Format int    `json:"format"`
	}
	err = json.Unmarshal([]byte(content), &head)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + strings.Count(content[:syntax.Offset], "\n")
		return nil, fmt.Errorf("%s: line %d: not a whole model, as --save writes it: %w", path, line, err)
	}
	switch {
	case head.Kind != ModelKind:
		return nil, fmt.Errorf("%s: not a model: 'parley train --save' writes one", path)
	case head.Format > newest:
		return nil, fmt.Errorf("%s: the model has format %d, and this version of Parley reads up to format %d", path, head.Format, newest)
	case head.Format < 1:
		return nil, fmt.Errorf(`%s: the model is damaged: "format" is missing`, path)
	}
	return &Stored{head.Format, path, []byte(content)}, nil
}

// Decode fills in the JSON type of the file's format, and then checks it.
func (s *Stored) Decode(file any, check func() error) error {
	err := json.Unmarshal(s.data, file)
	if err == nil {
		err = check()
	}
	if err != nil {
		return fmt.Errorf("%s: the model is damaged: %w", s.path, err)
	}
	return nil
}

// WriteJSON stores the JSON type of a model's format.
func WriteJSON(w io.Writer, file any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(file)
}
