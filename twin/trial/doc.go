// Package trial runs a controller through a virtual clinical trial, modelled
// on ISO 81060-2, or on ISO 81060-3 for a continuous one. The reference is the
// twin's truth, so a pass is no evidence about people, and none for a
// regulator. docs/preflight.md gives the method.
//
// Package twintest does the same inside go test.
package trial
