package bus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/parley-opt/parley/internal/run/subject"
)

// ErrDenied reports credentials that the server, or a certificate that the
// client, would not accept.
var ErrDenied = subject.ErrDenied

// DialConfig says how to reach a server in another process.
type DialConfig struct {
	// URL is the server's, or several of a cluster's joined by commas. It may hold
	// a user and password, or a token.
	URL string
	// Keys are a site's credentials for a hub's embedded server.
	Keys *SiteKeys
	// WorkerKeys are a worker's, in place of those.
	WorkerKeys *WorkerKeys
	// CredsFile and NkeyFile are the usual NATS credentials, for any other server.
	CredsFile, NkeyFile string
	// CAFile holds the authorities to trust. CertFile and KeyFile hold the client's
	// own certificate.
	CAFile, CertFile, KeyFile string
	// Logger is told when the connection is lost and regained. Nil discards that.
	Logger *slog.Logger
}

// Dial connects to a server. It keeps trying, until ctx ends, while the server
// cannot be reached, and the connection does the same whenever it is lost.
func Dial(ctx context.Context, config DialConfig) (*nats.Conn, error) {
	logger := cmp.Or(config.Logger, slog.New(slog.DiscardHandler))
	hosts, err := hostsOf(config.URL)
	if err != nil {
		return nil, err
	}
	credentials, err := config.credentials()
	if err != nil {
		return nil, err
	}
	options := append(patientOptions(logger), credentials...)
	for first := true; ; first = false {
		conn, err := nats.Connect(config.URL, options...)
		switch {
		case err == nil:
			return conn, nil
		case subject.Denies(err):
			return nil, fmt.Errorf("connecting to %s: %w: %w", hosts, ErrDenied, err)
		case config.keys() != nil && errors.Is(err, nats.ErrNkeysNotSupported):
			return nil, fmt.Errorf("connecting to %s: %w: the server was started without keys", hosts, ErrDenied)
		case !unreachable(err):
			return nil, fmt.Errorf("connecting to %s: %w", hosts, err)
		case first:
			logger.Info("waiting for the server", "address", hosts, "cause", err)
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("connecting to %s: %w: %w", hosts, err, ctx.Err())
		case <-time.After(redialInterval):
		}
	}
}

// hostsOf leaves out the secrets that URLs may hold. So does its error, unlike
// that of url.Parse.
func hostsOf(urls string) (string, error) {
	var hosts []string
	for address := range strings.SplitSeq(urls, ",") {
		if address = strings.TrimSpace(address); !strings.Contains(address, "://") {
			address = "nats://" + address
		}
		parsed, err := url.Parse(address)
		if err != nil || parsed.Hostname() == "" || strings.Contains(parsed.Path+parsed.RawQuery+parsed.Fragment, "@") {
			return "", errors.New("the server's URL is not of the form nats://HOST:PORT")
		}
		hosts = append(hosts, parsed.Host)
	}
	return strings.Join(hosts, ","), nil
}

func (c DialConfig) keys() *keysFile {
	switch {
	case c.Keys != nil:
		return c.Keys.file
	case c.WorkerKeys != nil:
		return c.WorkerKeys.file
	}
	return nil
}

func (c DialConfig) credentials() (options []nats.Option, err error) {
	if keys := c.keys(); keys != nil {
		if options, err = keys.options(); err != nil {
			return nil, err
		}
	}
	if c.CredsFile != "" {
		options = append(options, nats.UserCredentials(c.CredsFile))
	}
	if c.NkeyFile != "" {
		option, err := nats.NkeyOptionFromSeed(c.NkeyFile)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", c.NkeyFile, err)
		}
		options = append(options, option)
	}
	if c.CAFile != "" {
		options = append(options, nats.RootCAs(c.CAFile))
	}
	if c.CertFile != "" || c.KeyFile != "" {
		options = append(options, nats.ClientCert(c.CertFile, c.KeyFile))
	}
	return options, nil
}

// patientOptions make a connection that notices a dead server, never gives up on
// it, and prints nothing. Frames are re-sent, so it need not buffer meanwhile.
func patientOptions(logger *slog.Logger) []nats.Option {
	var logged string // Callbacks run one at a time.
	return []nats.Option{
		nats.Name("parley"),
		nats.Timeout(handshakeTimeout),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(redialInterval),
		nats.ReconnectJitter(redialInterval, redialInterval),
		nats.ReconnectBufSize(-1),
		nats.PingInterval(pingInterval),
		nats.FlusherTimeout(handshakeTimeout),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			logged = ""
			logger.Warn("lost the server", "cause", err)
		}),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) {
			if !unreachable(err) && err.Error() != logged {
				logged = err.Error()
				logger.Warn("cannot reconnect", "cause", err)
			}
		}),
		nats.ReconnectHandler(func(c *nats.Conn) { logger.Info("reconnected", "address", c.ConnectedAddr()) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { logger.Warn("NATS client", "says", err) }),
	}
}

func unreachable(err error) bool {
	var network *net.OpError
	if errors.As(err, &network) {
		return network.Op != "remote error" // A TLS alert is an answer.
	}
	var lookup *net.DNSError
	return errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF) || errors.As(err, &lookup)
}
