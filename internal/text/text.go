// Package text decodes files as editors and spreadsheets save them, and prepares
// text for a spreadsheet to open.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrBinary reports data that is not text in any encoding that Decode knows.
var ErrBinary = errors.New("not a text file: save it as plain UTF-8")

const byteOrderMark = "\ufeff"

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns data as UTF-8 with no byte-order mark, and with "\n" for each
// CRLF or CR. It reads UTF-8 and UTF-16 with or without a mark, and UTF-32 with
// one. Anything else is taken for Windows-1252.
func Decode(data []byte) (string, error) {
	if from := detect(data); from != nil {
		var err error
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return "", fmt.Errorf("%w: %w", ErrBinary, err)
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return "", ErrBinary
	}
	s := strings.TrimLeft(string(data), byteOrderMark)
	s = strings.TrimSuffix(s, "\x1a") // The end-of-file mark of Windows' copy command.
	if strings.Contains(s, "\r") {
		s = lineEnds.Replace(s)
	}
	if !utf8.ValidString(s) {
		return "", fmt.Errorf("line %d is not UTF-8, though the file is marked as UTF-8", firstInvalidLine(s))
	}
	return s, nil
}

// detect returns the encoding of data, or nil for UTF-8.
func detect(data []byte) encoding.Encoding {
	if wide := Wide(data); wide != nil || bytes.HasPrefix(data, []byte(byteOrderMark)) || utf8.Valid(data) {
		return wide
	}
	return charmap.Windows1252
}

// Wide returns the encoding of text that starts with data, if that is UTF-16 or UTF-32, and
// else nil. It takes a byte-order mark for a character, so that text is written back as it was.
func Wide(data []byte) encoding.Encoding {
	startsWith := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	// Without a mark, UTF-16 shows in the zero half of each ASCII character.
	var zeros [2]int
	head := data[:min(len(data), 1024)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostlyZero := func(half int) bool { return 4*zeros[half] > len(head) && zeros[half] > 8*zeros[1-half] }
	switch {
	case startsWith("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case startsWith("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case startsWith("\xff\xfe"), mostlyZero(1) && !startsWith("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case startsWith("\xfe\xff"), mostlyZero(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func firstInvalidLine(s string) int {
	number := 1
	for line := range strings.Lines(s) {
		if !utf8.ValidString(line) {
			break
		}
		number++
	}
	return number
}
