package bus

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"

	"github.com/parley-opt/parley/internal/run/subject"
)

// certificateName stands in the hub's certificate for a host name. Sites trust
// that one certificate alone, so the hub may move to any address.
const certificateName = "parley-hub"

// HubKeys are what an embedded server needs to prove itself and to recognise a
// run's sites. They hold none of the sites' secrets.
type HubKeys struct{ file *keysFile }

// SiteKeys are what one site needs to recognise the hub and to prove itself.
type SiteKeys struct{ file *keysFile }

// Run returns the name of the run that the keys are for.
func (k *HubKeys) Run() string { return k.file.Run }

// Sites returns the names of the run's sites, in order.
func (k *HubKeys) Sites() []string { return slices.Sorted(maps.Keys(k.file.Sites)) }

// Grant returns the text that NewKeys was given for a site, or "".
func (k *HubKeys) Grant(site string) string { return k.file.Sites[site].Grant }

// Run returns the name of the run that the keys are for.
func (k *SiteKeys) Run() string { return k.file.Run }

// Site returns the name of the site that the keys are for.
func (k *SiteKeys) Site() string { return k.file.Site }

// Grant returns the text that NewKeys was given for the site.
func (k *SiteKeys) Grant() string { return k.file.Grant }

// NewKeys makes the keys of a run's hub and of its sites, in the order of their
// names. Grants has an entry for each site: text that says what it may host, which
// the keys carry for the caller.
func NewKeys(run string, grants map[string]string) (*HubKeys, []*SiteKeys, error) {
	if err := subject.CheckName(run); err != nil {
		return nil, nil, fmt.Errorf("run: %w", err)
	}
	certificate, privateKey, err := newCertificate()
	if err != nil {
		return nil, nil, err
	}
	hub := &keysFile{Format: keysFormat, Run: run, Certificate: certificate, Secret: privateKey, Sites: map[string]admission{}}
	var sites []*SiteKeys
	for _, site := range slices.Sorted(maps.Keys(grants)) {
		if err := subject.CheckName(site); err != nil {
			return nil, nil, fmt.Errorf("site: %w", err)
		}
		public, seed, err := newIdentity()
		if err != nil {
			return nil, nil, err
		}
		hub.Sites[site] = admission{Key: public, Grant: grants[site]}
		sites = append(sites, &SiteKeys{&keysFile{
			Format: keysFormat, Run: run, Site: site, Grant: grants[site], Certificate: certificate, Secret: seed,
		}})
	}
	return &HubKeys{hub}, sites, nil
}

func newIdentity() (public, seed string, err error) {
	pair, err := nkeys.CreateUser()
	if err != nil {
		return "", "", err
	}
	public, err = pair.PublicKey()
	secret, seedErr := pair.Seed()
	return public, string(secret), errors.Join(err, seedErr)
}

// newCertificate returns a self-signed certificate and its key, in PEM. It holds
// at any date, so that neither a long run nor a wrong clock locks a site out.
func newCertificate() (certificate, privateKey string, err error) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return "", "", err
	}
	template := &x509.Certificate{
		Subject:     pkix.Name{CommonName: certificateName},
		DNSNames:    []string{certificateName},
		NotBefore:   time.Unix(0, 0),
		NotAfter:    time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC),
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	key, keyErr := x509.MarshalPKCS8PrivateKey(private)
	encode := func(kind string, der []byte) string {
		return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
	}
	return encode("CERTIFICATE", signed), encode("PRIVATE KEY", key), errors.Join(err, keyErr)
}

// guard makes a server demand TLS and a site's or a worker's key. It returns the credentials of
// the hub's own connection, which last as long as the process.
func (k *HubKeys) guard(options *server.Options) (nats.Option, error) {
	certificate, err := tls.X509KeyPair([]byte(k.file.Certificate), []byte(k.file.Secret))
	if err != nil {
		return nil, fmt.Errorf("the hub's keys are damaged: %w", err)
	}
	options.TLSConfig = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS13}

	public, seed, err := newIdentity()
	if err != nil {
		return nil, err
	}
	options.Nkeys = k.users(public)
	return signWith(seed)
}

// options returns what a site or a worker dials with.
func (k *keysFile) options() ([]nats.Option, error) {
	trusted := x509.NewCertPool()
	identity, err := signWith(k.Secret)
	if err != nil || !trusted.AppendCertsFromPEM([]byte(k.Certificate)) {
		return nil, fmt.Errorf("%s are damaged", k.owner())
	}
	secure := nats.Secure(&tls.Config{RootCAs: trusted, ServerName: certificateName, MinVersion: tls.VersionTLS13})
	return []nats.Option{identity, secure}, nil
}

func signWith(seed string) (nats.Option, error) {
	pair, err := nkeys.FromSeed([]byte(seed))
	if err != nil {
		return nil, err
	}
	public, err := pair.PublicKey()
	return nats.Nkey(public, pair.Sign), err
}
