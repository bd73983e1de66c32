package body

// Leg is the leg and the path to it.
type Leg struct{}
