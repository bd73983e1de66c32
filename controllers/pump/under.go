package pump

import (
	"slices"
	"time"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/hwbridge"
)

// Under runs a pump beneath the cuff of a monitor, on one board. It starts the
// monitor once the pulse has settled, and is done when the monitor is. It is a
// [controllers.Meter], with the monitor's results.
type Under struct {
	Pump    Controller
	Monitor controllers.Meter
	Settle  time.Duration // from the pump's start to the monitor's

	monitorAt float64 // s on the board's clock; −1 before the first step
}

// Start implements [controllers.Controller].
func (u *Under) Start(board hwbridge.Description) error {
	u.monitorAt = -1
	if err := u.Pump.Start(board); err != nil {
		return err
	}
	return u.Monitor.Start(board)
}

// Step implements [controllers.Controller].
func (u *Under) Step(in *controllers.Input, out *controllers.Output) (done bool, err error) {
	if u.monitorAt < 0 {
		u.monitorAt = in.Time(0) + u.Settle.Seconds()
	}
	if _, err := u.Pump.Step(in, out); err != nil {
		return false, err
	}
	if in.Time(0) < u.monitorAt {
		return false, nil
	}
	return u.Monitor.Step(in, out)
}

// Results implements [controllers.Meter]. A reading taken on a worn pump says so.
func (u *Under) Results() []controllers.Result {
	results := slices.Clone(u.Monitor.Results())
	for i := range results {
		r := &results[i]
		if r.Reading != nil && slices.ContainsFunc(u.Pump.Beats(), func(b Beat) bool { return b.Worn && b.To > r.From && b.From < r.To }) {
			r.Warnings = append(slices.Clip(r.Warnings), WornWarning)
		}
	}
	return results
}
