package hwbridge

import "context"

// Board is a rig's electronics, as the host sees them.
type Board interface {
	// Describe returns what the board says about itself. It never changes.
	Describe() Description

	// Exchange sends the answer to the previous block, or nothing if answer is
	// nil, then waits for the next block and stores it in next. It keeps
	// neither argument. A block that is lost on the way shows as a gap in
	// Block.First.
	Exchange(ctx context.Context, answer *Command, next *Block) error

	// Halt puts every actuator at rest, for good: pumps off, cuffs venting.
	// It may be called from any goroutine, and more than once.
	Halt() error
}

// Block is Description.Block consecutive samples of every sensor.
type Block struct {
	First  int64    // number of the first sample; a run starts at 0
	Counts []uint16 // sample after sample, each with one count per sensor
	Late   int      // commands so far that arrived after their sample
	Fault  Fault    // what the board has latched, if anything
}

// Command sets every actuator from one sample on, until the next command.
type Command struct {
	At int64 // Description.EffectAt of the block that it answers

	// Counts has one count per actuator, or that for each sample of a block,
	// sample after sample. The last values are held.
	Counts []uint16
}
