// Package hwbridge defines what a board is, whether simulated or real.
//
// A [Board] owns time. It numbers its samples and sends them in blocks, and
// the host answers each [Block] with a [Command] that names the sample at
// which it takes effect, a fixed lead later. Every answer is also the
// heartbeat that keeps the board's [Guard] from venting the cuff.
//
// [Open] connects to one on a serial port or over TCP.
//
// Most programs hand a Board to controllers.Run and use only [Description]
// from here. [Device] is the board's own side of the contract.
package hwbridge
