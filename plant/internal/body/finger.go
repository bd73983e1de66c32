package body

// Finger is the finger and the path to it.
type Finger struct{}
