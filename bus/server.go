package bus

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// ErrInsecure reports an attempt to listen beyond loopback without keys.
var ErrInsecure = errors.New("listening beyond loopback needs keys")

// ServerConfig describes an embedded server. The zero value opens no port.
type ServerConfig struct {
	// Address, if set, is the host and port to listen on. Port 0 picks a free one.
	Address string
	// Keys, if set, turn on TLS and admit only the run's sites and workers, each to its own
	// subjects.
	Keys *HubKeys
	// Insecure allows an Address beyond loopback without Keys.
	Insecure bool
	// Logger receives the server's warnings. Nil discards them.
	Logger *slog.Logger
}

// Server is a NATS server inside this process.
type Server struct {
	server *server.Server
	conn   *nats.Conn
}

// Listen starts a server, and connects to it.
func Listen(config ServerConfig) (*Server, error) {
	options := &server.Options{
		DontListen:      config.Address == "",
		NoSigs:          true,
		NoSystemAccount: true,
		PingInterval:    pingInterval,
		AuthTimeout:     handshakeTimeout.Seconds(),
		TLSTimeout:      handshakeTimeout.Seconds(),
	}
	if err := config.bind(options); err != nil {
		return nil, err
	}
	var credentials []nats.Option
	if config.Keys != nil {
		own, err := config.Keys.guard(options)
		if err != nil {
			return nil, err
		}
		credentials = append(credentials, own)
	}

	inner, err := server.NewServer(options)
	if err != nil {
		return nil, fmt.Errorf("starting the NATS server: %w", err)
	}
	s := &Server{server: inner}
	if err := s.start(cmp.Or(config.Logger, slog.New(slog.DiscardHandler)), credentials); err != nil {
		s.Close()
		return nil, fmt.Errorf("starting the NATS server: %w", err)
	}
	return s, nil
}

func (c ServerConfig) bind(options *server.Options) error {
	if c.Address == "" {
		return nil
	}
	host, digits, err := net.SplitHostPort(c.Address)
	port, portErr := strconv.ParseUint(digits, 10, 16)
	if err != nil || portErr != nil {
		return fmt.Errorf("the address %q is not HOST:PORT", c.Address)
	}
	ip, _ := netip.ParseAddr(host)
	if host != "localhost" && !ip.IsLoopback() && c.Keys == nil && !c.Insecure {
		return fmt.Errorf("%s: %w", c.Address, ErrInsecure)
	}
	options.Host, options.Port = host, cmp.Or(int(port), server.RANDOM_PORT)
	return nil
}

func (s *Server) start(logger *slog.Logger, credentials []nats.Option) (err error) {
	log := serverLog{logger, make(chan error, 1)}
	s.server.SetLogger(log, false, false)
	s.server.Start()
	for deadline := time.Now().Add(startTimeout); !s.server.ReadyForConnections(time.Millisecond); {
		select {
		case err := <-log.fatal:
			return err
		default:
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("not ready after %v", startTimeout)
		}
	}
	options := append(patientOptions(logger), nats.InProcessServer(s.server))
	s.conn, err = nats.Connect("", append(options, credentials...)...)
	return err
}

// Conn returns a connection to the server that uses no socket, and has the hub's
// rights. Close closes it.
func (s *Server) Conn() *nats.Conn { return s.conn }

// URL returns the address at which the server listens.
func (s *Server) URL() string { return s.server.ClientURL() }

// Close stops the server and waits for it.
func (s *Server) Close() {
	if s.conn != nil {
		s.conn.Close()
	}
	s.server.Shutdown()
	s.server.WaitForShutdown()
}

// serverLog passes on the server's warnings, and catches the fault that keeps it
// from starting, which it reports in no other way.
type serverLog struct {
	logger *slog.Logger
	fatal  chan error
}

func (l serverLog) Fatalf(format string, v ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, v...):
	default:
	}
}

func (l serverLog) Errorf(format string, v ...any) { l.Warnf(format, v...) }
func (l serverLog) Warnf(format string, v ...any) {
	l.logger.Warn("NATS server", "says", fmt.Sprintf(format, v...))
}
func (serverLog) Noticef(string, ...any) {}
func (serverLog) Debugf(string, ...any)  {}
func (serverLog) Tracef(string, ...any)  {}
