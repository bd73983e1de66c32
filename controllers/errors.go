package controllers

import (
	"fmt"

	"github.com/bptwin/bptwin/hwbridge"
)

// GuardError ends a run in which a limit was breached and the controller did
// not act first.
type GuardError struct {
	Fault   hwbridge.Fault
	Time    float64 // s on the board's clock
	OnBoard bool    // the board's guard acted; otherwise the run loop did
}

func (e *GuardError) Error() string {
	who := "the run loop"
	if e.OnBoard {
		who = "the board"
	}
	return fmt.Sprintf("%s stopped the run at %.1f s and vented: %v", who, e.Time, e.Fault)
}

// PanicError ends a run whose controller panicked.
type PanicError struct {
	Message string
	Stack   []byte // for the controller's author; not part of the text
}

func (e *PanicError) Error() string { return "the controller panicked: " + e.Message }
