package replay

// Field returns a line of the recording's heading, such as "patient", or "" if it has none with that key.
func (b *Board) Field(key string) string { return b.tape.Field(key) }
