package subject

import (
	"crypto/tls"
	"errors"
	"net"

	"github.com/nats-io/nats.go"
)

// ErrDenied is bus.ErrDenied.
var ErrDenied = errors.New("access denied")

// Denies reports whether a connection's error is a refusal of credentials, by either end.
func Denies(err error) bool {
	var untrusted *tls.CertificateVerificationError
	return errors.Is(err, nats.ErrAuthorization) || errors.Is(err, nats.ErrAuthExpired) ||
		errors.Is(err, nats.ErrAuthRevoked) || errors.As(err, &untrusted)
}

// refuses reports whether an attempt to connect was denied, or failed since the two ends
// do not agree on TLS or on the kind of credentials.
func refuses(err error) bool {
	if network, ok := errors.AsType[*net.OpError](err); ok {
		return network.Op == "remote error" // a TLS alert
	}
	return Denies(err) || errors.Is(err, nats.ErrAccountAuthExpired) || errors.Is(err, nats.ErrNkeysNotSupported) ||
		errors.Is(err, nats.ErrSecureConnWanted) || errors.Is(err, nats.ErrSecureConnRequired)
}
