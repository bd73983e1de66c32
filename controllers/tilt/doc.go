// Package tilt runs a tilt-table test with a cuff on an arm and another on an
// ankle, after Regueiro-Busoch 2020.
//
// A [Controller] checks the rig, takes a reference from each cuff, and then
// follows the mean pressure of both limbs through a [Protocol]. It lowers the
// table on hypotension or bradycardia, and classifies the test from what it
// measured.
//
// A cuff that is held still cannot tell a change of pressure from a change of
// pulse. So each cuff sweeps again and again across the top of its envelope,
// and every beat updates a fit of the reference envelope to the latest beats.
// The cuffs take turns to rest.
package tilt
