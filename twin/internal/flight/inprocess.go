package flight

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/hwbridge"
	"github.com/bptwin/bptwin/twin/candidate"
	"github.com/bptwin/bptwin/twin/emulator"
)

// inProcess runs a Go controller. One that hangs cannot be stopped, so it is left behind.
func inProcess(ctx context.Context, c candidate.Candidate, d *device) account {
	var board hwbridge.Board = d
	if len(d.plan.Link) > 0 {
		var err error
		if board, err = emulator.Connect(d, d.plan.Link, d.plan.Setup.Seed); err != nil {
			// No host gets past a link that cannot carry the board.
			return account{results: []controllers.Result{{Reason: err.Error()}}}
		}
	}
	done := make(chan account, 1)
	go func() {
		said := account{broken: errors.New("it ended its own goroutine")}
		defer func() {
			if value := recover(); value != nil {
				said = account{broken: &controllers.PanicError{Message: fmt.Sprint(value)}}
			}
			done <- said
		}()
		said = drive(ctx, c.New(), board, d)
	}()
	select {
	case said := <-done:
		if ctx.Err() == nil {
			return said
		}
	case <-ctx.Done():
	}
	return account{broken: context.Cause(ctx)}
}

func drive(ctx context.Context, controller controllers.Controller, board hwbridge.Board, d *device) account {
	own := &witness{Controller: controller}
	late := &lateHalt{Board: board}
	loop, err := controllers.NewLoop(late, own)
	for done := err != nil; !done; {
		done, err = loop.Step(ctx)
	}
	var said account
	var guard *controllers.GuardError
	var panicked *controllers.PanicError
	switch {
	case err == nil, own.err != nil:
	case errors.As(err, &guard):
		d.end(Guarded, guard.Fault)
	case errors.As(err, &panicked), len(d.plan.Link) == 0, strings.HasPrefix(err.Error(), "the controller set"):
		said.broken = err
	default:
		d.end(LinkLost, hwbridge.NoFault)
	}
	_ = board.Halt() // across a lost link it fails, and the board's guard acts
	if meter, ok := controller.(controllers.Meter); ok && said.broken == nil {
		said.results = slices.Clone(meter.Results())
	}
	if own.err != nil {
		said.results = append(said.results, controllers.Result{Reason: own.err.Error()})
	}
	return said
}

// witness tells a controller's own errors from those of the run loop.
type witness struct {
	controllers.Controller
	err error
}

func (w *witness) Start(board hwbridge.Description) error {
	w.err = w.Controller.Start(board)
	return w.err
}

func (w *witness) Step(in *controllers.Input, out *controllers.Output) (done bool, err error) {
	done, w.err = w.Controller.Step(in, out)
	return done, w.err
}

// lateHalt holds back the run loop's halt until its cause has been noted. No
// simulated time passes meanwhile.
type lateHalt struct{ hwbridge.Board }

func (lateHalt) Halt() error { return nil }
