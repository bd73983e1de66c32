// Package plant holds the simulated patients and rigs. It knows the truth, so
// no controller may import it.
//
// A [Setup] names a [Rig] and a [Patient], each a preset or a TOML file, with
// any changes and faults. Package twin presents it as a board. A running
// [Plant] answers what was really happening.
package plant
