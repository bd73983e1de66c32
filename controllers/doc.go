// Package controllers defines a controller and the loop that runs one on a
// board, simulated or real.
//
// A controller sees only what a real board would send, and its only clock is
// the number of each sample. [Run] feeds it blocks, checks the board's limits
// on the host's side, and halts the board however the run ends.
//
// The subpackages hold the built-in controllers and algorithms.
package controllers
