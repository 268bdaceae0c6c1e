package layout

import "strconv"

// Values names what the block gives: its Outputs, or else one scalar, "value".
func (b *Block) Values() []Output {
	if len(b.Outputs) == 0 {
		return []Output{{Name: "value"}}
	}
	return b.Outputs
}

// EntryNames returns the name of each of the outputs' entries: "gain", or "r[3]".
func EntryNames(outputs []Output) []string {
	var names []string
	for _, output := range outputs {
		if output.Size == 0 {
			names = append(names, output.Name)
		}
		for k := range output.Size {
			names = append(names, output.Name+"["+strconv.Itoa(k)+"]")
		}
	}
	return names
}
