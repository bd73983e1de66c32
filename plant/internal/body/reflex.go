package body

// Reflex is how the circulation answers to gravity.
type Reflex struct{}
