package problemfile

import "github.com/parley-opt/parley/problem"

// Parse is Read for a document that is in no file. Its folder is the working directory.
func Parse(document []byte) (*File, error) {
	f, fault := parse(document, (*problem.Problem).Lower)
	if fault != nil {
		return nil, fault
	}
	return f, nil
}
