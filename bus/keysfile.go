package bus

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/parley-opt/parley/internal/run/subject"
)

// keysFormat is the version of a file of keys.
const keysFormat = 1

// keysFile is the stored form of all kinds of keys. They hold it by pointer, so
// that printing them shows an address and no secret.
type keysFile struct {
	Format int    `json:"format"`
	Run    string `json:"run"`
	// Site and Grant are in a site's file, and Sites in the hub's.
	Site  string               `json:"site,omitempty"`
	Grant string               `json:"grant,omitempty"`
	Sites map[string]admission `json:"sites,omitempty"`
	// Worker and Blocks are in a worker's file, and Workers in the hub's.
	Worker  string                `json:"worker,omitempty"`
	Blocks  []string              `json:"blocks,omitempty"`
	Workers map[string]employment `json:"workers,omitempty"`
	// Certificate is the hub's. Secret is its private key, or another's nkey seed.
	Certificate string `json:"certificate"`
	Secret      string `json:"secret"`

	// permit is from PermitPools.
	permit func(site, block string) bool
}

// owner says whose keys these are.
func (k *keysFile) owner() string {
	switch {
	case k.Site != "":
		return "the keys of site " + k.Site
	case k.Worker != "":
		return "the keys of worker " + k.Worker
	}
	return "the hub's keys"
}

type employment struct {
	Key    string   `json:"key"`
	Blocks []string `json:"blocks"`
}

type admission struct {
	Key   string `json:"key"`
	Grant string `json:"grant"`
}

// Write saves the keys in a new file that only its owner can read.
func (k *HubKeys) Write(path string) error { return k.file.write(path) }

// Write saves the keys in a new file that only its owner can read.
func (k *SiteKeys) Write(path string) error { return k.file.write(path) }

func (k *keysFile) write(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	encoder := json.NewEncoder(file)
	encoder.SetIndent("", "  ")
	if err := errors.Join(encoder.Encode(k), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

// ReadHubKeys loads what HubKeys.Write saved.
func ReadHubKeys(path string) (*HubKeys, error) {
	file, err := readKeys(path)
	if err != nil {
		return nil, err
	}
	if file.Site != "" || file.Worker != "" {
		return nil, fmt.Errorf("%s holds %s, not the hub's", path, file.owner())
	}
	for site := range file.Sites {
		if err := subject.CheckName(site); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return &HubKeys{file}, nil
}

// ReadSiteKeys loads what SiteKeys.Write saved.
func ReadSiteKeys(path string) (*SiteKeys, error) {
	file, err := readKeys(path)
	if err != nil {
		return nil, err
	}
	if file.Site == "" {
		return nil, fmt.Errorf("%s holds %s, not a site's", path, file.owner())
	}
	return &SiteKeys{file}, nil
}

func readKeys(path string) (*keysFile, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var keys keysFile
	// The decoder's error is left out, since it may quote a secret.
	if json.NewDecoder(io.LimitReader(file, maxKeysBytes)).Decode(&keys) != nil || keys.Format == 0 {
		return nil, fmt.Errorf("%s is not a file of Parley keys", path)
	}
	if keys.Format != keysFormat {
		return nil, fmt.Errorf("%s has format %d, and this version reads format %d", path, keys.Format, keysFormat)
	}
	if err := subject.CheckName(keys.Run); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &keys, nil
}
