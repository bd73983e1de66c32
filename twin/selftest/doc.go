// Package selftest checks a real rig, on a rigid dummy and never on a person.
//
// It puts the board through a short exercise, puts the twin of the expected rig
// through the same one, and names each part whose answer falls short.
package selftest
