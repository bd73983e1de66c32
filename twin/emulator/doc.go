// Package emulator makes a simulated board appear on a port, and puts a faulty
// link between a board and its host.
//
// A [Server] serves one host at a time on a [Port]: a pseudo-terminal, a TCP
// address or a serial device. It speaks the protocol of docs/protocol.md, or
// plain text, in real time, at any speed or in lock-step.
//
// A [LinkFault] acts on real frames in simulated time. It does the same, byte
// for byte, in a Server in lock-step and in process through [Connect].
package emulator
