package message

import "github.com/parley-opt/parley/internal/codec"

type coded interface{ Code(c *codec.Codec) }

func marshal(m coded) ([]byte, error) {
	out := codec.Writer(nil)
	m.Code(out)
	return out.Data(), nil
}

func unmarshal(m coded, data []byte) error {
	in := codec.Reader(data)
	m.Code(in)
	in.Require(len(in.Data()) == 0)
	return in.Err()
}

// MarshalBinary encodes the set-up for a process of the same release.
func (s *Setup) MarshalBinary() ([]byte, error) { return marshal(s) }

// UnmarshalBinary decodes what MarshalBinary wrote. Call Check before using it.
func (s *Setup) UnmarshalBinary(data []byte) error { return unmarshal(s, data) }

// MarshalBinary encodes the terms for a process of the same release.
func (t *Terms) MarshalBinary() ([]byte, error) { return marshal(t) }

// UnmarshalBinary decodes what MarshalBinary wrote. Call Check before using it.
func (t *Terms) UnmarshalBinary(data []byte) error { return unmarshal(t, data) }

// MarshalBinary encodes the reply for a process of the same release.
func (r *Reply) MarshalBinary() ([]byte, error) { return marshal(r) }

// UnmarshalBinary decodes what MarshalBinary wrote. Call Check before using it.
func (r *Reply) UnmarshalBinary(data []byte) error { return unmarshal(r, data) }
