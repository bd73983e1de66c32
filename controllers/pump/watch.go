package pump

import (
	"errors"
	"fmt"
	"math"
)

// WornWarning is the warning on a result whose beats are worn.
const WornWarning = "the pump delivers far less than its gears displace: check it for wear, and that the reservoir is full"

const stallTime = 0.5 // s over which the speed is compared with its set point

// watch is the state of the checks for faults. Speeds are the flows that they displace, mL/s.
type watch struct {
	asked, turned float64 // running means of the set point's size and the speed's
	blindFor      float64 // s with flow and no speed
	smooth        float64 // the pressure, lagging
	previous      float64 // mmHg
	stillFor      float64 // s for which the pressure has not changed
	blockedFor    float64 // s
	begun         bool
}

func (d *drive) checkSample(pressure, flow, speed float64) error {
	const (
		slopeTime    = 0.02 // s
		reactionTime = 0.06 // s for the motor to stop and the pulse to pass along the artery
		margin       = 15.0 // mmHg
		lowest       = -60  // mmHg
		clearFlow    = 40.0 // mL/s
		longestBlind = 0.02 // s; the flow probe lags the tachometer by less
		longestStill = 1.0  // s
	)
	w := &d.watch
	if !w.begun {
		w.begun, w.smooth = true, pressure
	}
	w.smooth += (pressure - w.smooth) * d.period / (slopeTime + d.period)
	w.turned += (math.Abs(speed) - w.turned) * d.period / stallTime
	// Backwards it takes more flow to be sure, as a worn pump slips that way while it stands still.
	w.blindFor = d.extend(w.blindFor, (flow > clearFlow || flow < -3*clearFlow) && math.Abs(speed) < 0.02*math.Abs(flow))
	w.stillFor = d.extend(w.stillFor, pressure == w.previous && w.turned > clearFlow/4)
	w.previous = pressure
	switch coming := pressure + (pressure-w.smooth)/slopeTime*reactionTime; {
	case w.blindFor > longestBlind:
		return errors.New("liquid flows while the tachometer reads zero, so the servo would run away: check the tachometer and its wiring")
	case max(pressure, coming) > d.ceiling-margin:
		return fmt.Errorf("the artery is at %.0f mmHg and heading for the board's limit of %.0f: check that the outlet is not blocked, or play less flow", pressure, d.ceiling)
	case pressure < lowest:
		return errors.New("the pump is sucking the artery flat: check the pump's direction and the tachometer")
	case w.stillFor > longestStill:
		return errors.New("the artery's pressure does not change while the pump turns: check the transducer and its wiring")
	case w.asked > clearFlow/2 && w.turned < w.asked/20 && len(d.beats) > 0:
		return errors.New("the pump does not turn: check the servo's supply and current limit, and the gears")
	}
	return nil
}

func (d *drive) extend(span float64, holds bool) float64 {
	if holds {
		return span + d.period
	}
	return 0
}

// worn compares the flow that a beat lost with what a sound pump loses at that pressure.
func (d *drive) worn(t *tally) bool {
	const (
		soundSlip     = 0.08 // mL/s/mmHg
		probeAccuracy = 0.04
		leastPressure = 20 // mmHg
	)
	return t.pressure > leastPressure*float64(t.samples) && t.speed-t.flow > soundSlip*t.pressure+probeAccuracy*math.Abs(t.speed)
}

// checkBeat finds a blocked outlet that the pressure does not give away,
// because a controller holds it down.
func (d *drive) checkBeat(t *tally) error {
	const (
		mostResistance = 12.0 // mmHg·s/mL
		leastPressure  = 20   // mmHg
		patience       = 3.0  // s
	)
	w := &d.watch
	if w.blockedFor += float64(t.samples) * d.period; t.pressure < leastPressure*float64(t.samples) || t.pressure < mostResistance*t.flow {
		w.blockedFor = 0
	}
	if w.blockedFor > patience {
		return errors.New("the artery holds its pressure with almost no flow: check that the outlet is not blocked, and the flow probe")
	}
	return nil
}
