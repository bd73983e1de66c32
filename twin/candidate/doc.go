// Package candidate names a controller for the studies in packages preflight
// and trial: a built-in one, one written in Go, or a program in any language.
package candidate
