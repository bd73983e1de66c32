// Package visual shows a run in a window, with sound: the twin, a real board,
// or either of them under a controller of your own.
//
// [Open] opens the window. [Picture] and [WriteSound] need neither a display
// nor a sound device. The package builds for js/wasm too.
package visual
