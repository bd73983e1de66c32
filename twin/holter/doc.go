// Package holter tests an ambulatory monitor over a day, as De Lazzari 2014 does.
//
// A [Study] plays a [Programme] of conditions, one for each reading, on the twin
// or on a board. [Summarise] compares the readings with their references, and
// gives the verdict.
package holter
