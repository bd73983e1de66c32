package air

import (
	"errors"
	"fmt"
	"math"
)

// What Observe can find wrong.
var (
	ErrFrozen  = errors.New("the pressure sensor stopped changing while air was moving: check the sensor and its wiring")
	ErrJump    = errors.New("the pressure jumped: check that the hose is not kinked, that the cuff has not slipped, and that the limb is still")
	ErrKinked  = errors.New("the hose emptied but the cuff did not: straighten the hose, and take the cuff off")
	ErrLeak    = errors.New("the cuff loses air with its valves shut: check the cuff, hose and fittings for a leak")
	ErrStuck   = errors.New("the pressure does not fall with the bleed valve open: check the valve")
	ErrNoFill  = errors.New("the cuff does not fill: check that it is connected and fastened, and that the pump runs")
	ErrRunaway = errors.New("the pressure keeps rising with the pump turned down: check the pump's driver and the hose")
	ErrNoVent  = errors.New("the cuff does not empty with both valves open: take it off, and check the valves and the sensor's zero")
	ErrTooLong = errors.New("the cuff reached its time limit before the measurement ended: keep the limb still, and sweep faster")
	ErrTooHigh = errors.New("the pressure passed the highest that the board allows: check the pump's driver and the hose")
)

// watch is the state of the checks.
type watch struct {
	lastValue     float64
	still         float64 // how long the sensor has stood still while air moved, s
	inflatedFor   float64 // s
	entryPressure float64 // when the mode began
	duty          float64
	slackWork     float64 // s at full duty that it took to take up the slack
}

// Loose says whether the cuff took over twice the air that a snug adult's cuff needs.
func (c *Cuff) Loose() bool { return c.watch.slackWork > 9 }

// InflatedFor is how long the cuff has been inflated without a break, s.
func (c *Cuff) InflatedFor() float64 { return c.watch.inflatedFor }

// Empty says whether a vented cuff has stopped emptying.
func (c *Cuff) Empty() bool {
	return c.mode == venting && c.Elapsed() > 1+c.delay && c.Change(0.5) > -0.25 && c.Pressure < c.Inflated
}

func (c *Cuff) check(values []float64) error {
	const (
		taut      = 40.0 // mmHg
		ventingBy = 6.0  // s before the board's time limit
	)
	w := &c.watch
	if w.inflatedFor += c.dt; c.Pressure+c.Zero < c.Inflated {
		w.inflatedFor = 0
	}
	if c.mode == venting {
		w.still = 0
		return c.checkVenting()
	}
	if c.mode == filling && c.Pressure < taut {
		w.slackWork += w.duty * c.dt
	}
	switch {
	case c.frozen(values):
		return ErrFrozen
	case c.jumped():
		return ErrJump
	case c.Pressure > c.Ceiling+8:
		return ErrTooHigh
	case w.inflatedFor > c.MaxInflated-ventingBy:
		return ErrTooLong
	case c.mode == filling:
		return c.checkFilling()
	case c.mode == bleeding && c.ramp.ahead > 3:
		return ErrLeak
	case c.mode == bleeding && c.ramp.saturated && c.ramp.behind > 2 && c.Change(2) > c.ramp.rate/2:
		return ErrStuck
	}
	return nil
}

func (c *Cuff) frozen(values []float64) bool {
	const longestStill = 1.0 // s
	w := &c.watch
	if c.mode != holding {
		w.still += c.dt
	}
	for _, value := range values {
		if value != w.lastValue {
			w.lastValue, w.still = value, 0
		}
	}
	// A slow ramp rightly stays long on one count of a coarse converter.
	return w.still > c.delay+max(longestStill, 2/math.Abs(c.ramp.rate))
}

// jumped looks for a change that neither the ramp nor a pulse explains. With
// the hose shut, the sensor sees only a few mL of air, which fill and empty at once.
func (c *Cuff) jumped() bool {
	const (
		span    = 0.5  // s
		largest = 16.0 // mmHg
	)
	if c.Elapsed() < span+c.delay && c.mode != filling {
		return false // the last mode is still in the span
	}
	expected := c.ramp.rate * span
	change := c.Change(min(span, c.Elapsed()))
	return change > max(2*expected, 0)+largest || change < min(2*expected, 0)-largest
}

func (c *Cuff) checkFilling() error {
	const (
		slowestRise = 1.5  // mmHg/s at full duty
		longestFill = 20.0 // s to reach the inflated level
	)
	switch {
	case c.ramp.ahead > 3:
		return ErrRunaway
	case c.Pressure < c.Inflated && c.Elapsed() > longestFill:
		return ErrNoFill
	case c.Elapsed() > c.maxPumping-2,
		c.Pressure > c.Inflated && c.ramp.saturated && c.ramp.behind > 3 && c.Change(3) < 3*slowestRise:
		return fmt.Errorf("the pump cannot raise the cuff past %.0f mmHg: check for a weak pump or a leak", c.Pressure)
	}
	return nil
}

func (c *Cuff) checkVenting() error {
	const (
		instant     = 0.12 // s in which no cuff empties
		longestVent = 10.0 // s
	)
	from, elapsed := c.watch.entryPressure, c.Elapsed()-c.delay
	switch {
	case from > 2*c.Inflated && elapsed < instant && c.Pressure < from/8:
		return ErrKinked
	case elapsed > longestVent && c.Pressure > c.Inflated:
		return ErrNoVent
	}
	return nil
}
