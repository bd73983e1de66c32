// Package window puts the visualiser on a screen with Ebitengine, and its sound
// on a loudspeaker with oto. The build tag nowindow leaves both out.
package window

import "errors"

// ErrNoDisplay is the error of a machine that cannot show a window.
var ErrNoDisplay = errors.New("there is no display to open a window on")
