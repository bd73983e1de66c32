// Package replay plays a recording as a board, to debug a controller against
// what a real run saw.
//
// The sensors read as they did then, whatever is commanded now. Once the
// commands differ from the recorded ones, the samples no longer answer to them,
// so [Board.Difference] says where that first happened.
package replay
