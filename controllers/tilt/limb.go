package tilt

import (
	"fmt"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/internal/air"
	"github.com/bptwin/bptwin/hwbridge"
)

const (
	zeroTime   = 0.4  // s over which an empty cuff shows its sensor's zero
	overshoot  = 5.0  // mmHg that the cuff may rise after the pump is told to stop
	floor      = 20.0 // mmHg
	slack      = 12.0 // mmHg that a cuff falls, after a rise, before the limb feels it
	sweepTime  = 10.0 // s
	settleTime = 0.9  // s from the start of a bleed until the pump's wake has passed
	fresh      = 8.0  // s for which an estimate stands: it bridges the refill between two sweeps

	// A window ends this long before the board's limit, s: enough to vent.
	limitMargin = 12.0
)

// news is what a block has told of a limb's pressure.
type news int

const (
	nothing news = iota
	bound        // about the most that it can be
	number
)

// limb is one cuff, and what is known of the pressure beneath it.
type limb struct {
	name, prefix string
	board        hwbridge.Description
	cuff         air.Cuff
	fine         int // sensor: the band-pass channel, or else the direct one
	detector     detector
	tracker      tracker
	reference    reference

	activity Activity
	since    float64 // when the window or the rest began, s
	restFor  float64 // s
	checked  bool    // the zero has been read in this rest
	strikes  int     // windows in a row that a jolt has ended

	rising    bool
	top, rate float64 // of this sweep: mmHg, mmHg/s
	strongest float64 // amplitude in this sweep, mmHg
	faded     int     // pulses in a row that were well past the strongest

	lastPulse   pulse
	jolts       float64 // beats that a movement has spoilt, fading with time
	joltedUntil float64 // s
	swingsUntil float64 // s: the end of the dip and rebound that follow a turn of the table
	foundAt     float64 // s: the first number after a sweep that gave none

	news      news
	latest    Estimate // what that news is
	low       int      // fits in a row that were hypotensive
	estimates []Estimate
	windowAt  int    // index of this window's first estimate
	trouble   string // why the latest pulse gave no number
}

func openLimb(board hwbridge.Description, name, prefix string) (limb, error) {
	cuff, err := air.Open(board, prefix)
	if err != nil {
		return limb{}, fmt.Errorf("the %s: %w", name, err)
	}
	l := limb{name: name, prefix: prefix, board: board, cuff: cuff, fine: cuff.Sensor, activity: Resting, checked: true}
	if band, err := board.Sensor(prefix + "cuff_pulse"); err == nil {
		l.fine = band
	}
	l.detector = newDetector(board.Period.Seconds(), float64(board.Sensors[l.fine].HighPass))
	l.reference.due = true
	return l, nil
}

// age is how long the window or the rest has lasted, s.
func (l *limb) age() float64 { return l.cuff.Now - l.since }

// longestWindow is what the board allows, s.
func (l *limb) longestWindow() float64 { return l.cuff.MaxInflated - limitMargin }

func (l *limb) ceiling() float64 { return l.cuff.Ceiling - overshoot - l.cuff.Zero }

// fillRate is in mmHg/s. It eases off near the ceiling, where a late command would overshoot the board's limit.
func (l *limb) fillRate() float64 {
	const brisk, gentle, near = 35.0, 12.0, 22.0
	if l.cuff.Pressure > l.ceiling()-near {
		return gentle
	}
	return brisk
}

// rested says whether a window may begin.
func (l *limb) rested() bool { return l.activity == Resting && l.checked && l.age() >= l.restFor }

// current returns the newest estimate, if it still stands.
func (l *limb) current() (Estimate, bool) {
	if l.activity != Tracking || len(l.estimates) == l.windowAt {
		return Estimate{}, false
	}
	newest := l.estimates[len(l.estimates)-1]
	return newest, l.cuff.Now-newest.To < fresh
}

// begin opens a window, with a reference sweep or on the old reference.
func (l *limb) begin(refer bool) {
	l.activity, l.since, l.windowAt = Tracking, l.cuff.Now, len(l.estimates)
	l.tracker.count, l.tracker.trend, l.trouble = 0, 0, ""
	if refer {
		l.beginReference()
		return
	}
	l.refill()
}

// rest empties the cuff for at least some seconds.
func (l *limb) rest(span float64) {
	if l.activity != Resting {
		l.activity, l.since, l.restFor, l.checked = Resting, l.cuff.Now, span, false
		l.cuff.Vent()
	}
}

// step takes a block. An error is a fault of the cuff that ends the test.
func (l *limb) step(in *controllers.Input, rest float64) error {
	l.news = nothing
	if err := l.cuff.Observe(in); err != nil {
		return l.spoil(err, rest)
	}
	if l.activity == Referencing {
		l.reference.record(in, l.cuff.Sensor, l.fine)
	}
	switch {
	case l.activity == Resting:
		return l.checkZero()
	case l.surging() && l.activity == Referencing:
		l.refused("the cuff was pressed to the top of its range: keep the limb still", false, false, rest)
	case l.surging() || l.age() > l.longestWindow():
		l.rest(rest)
	case l.activity == Referencing && l.age() < zeroTime:
	case l.rising && l.cuff.Pressure < l.top:
		l.cuff.Fill(l.fillRate())
	case l.rising:
		l.rising, l.strongest, l.faded, l.tracker.sweepFrom = false, 0, 0, l.cuff.Now
		l.cuff.Bleed(l.rate)
		l.detector.restart(-l.rate)
	default:
		l.listen(in)
		if l.activity == Referencing {
			return l.sweepReference(rest)
		}
		l.sweep()
	}
	return nil
}
