// Package twin presents a simulated plant as a board. It owns simulated time:
// the plant moves only when the board is asked for a block, so one seed gives
// one run on any machine, however busy.
//
// The subpackages serve that board on a port, and hold the studies.
package twin
