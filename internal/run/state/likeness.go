package state

// Likeness is a digest of a block's source and of what its inputs hold, wherever they lie.
func (b *Block) Likeness() string {
	all := []byte(b.Source)
	for _, input := range b.Inputs {
		all = append(all, input.Digest...)
	}
	return digest(all)
}
