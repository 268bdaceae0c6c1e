package subject

import (
	"crypto/tls"
	"errors"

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
