package body

// Wrist is the radial artery.
type Wrist struct{}
