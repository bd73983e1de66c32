package tilt

import (
	"fmt"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/oscillometry"
)

const (
	firstTop      = 250.0 // mmHg: the paper's
	referenceRate = 3.0   // mmHg/s: the paper's
	topMargin     = 45.0  // mmHg above the resting systolic pressure
	mostAttempts  = 3
	retryAfter    = 300.0 // s, for a limb that cannot be measured
)

// reference is a limb's full sweeps, which tie its envelope to a mean pressure.
type reference struct {
	due       bool
	dependent bool    // the limb is far below the heart
	anywhere  bool    // the pressure could be anywhere up to the ceiling
	whole     bool    // this sweep goes down to the floor, as the paper's first cycle does
	attempts  int     // that have failed in a row
	lost      string  // why the limb is not measured for now
	warning   string  // on the reference in use
	nextAsk   float64 // mmHg
	jolts     int     // beats of this sweep that a movement has spoilt

	lift lift

	samples [][]float64 // by sensor; only the cuff's own are kept
	pulses  []pulse

	resting  *controllers.Pressure // the first reading
	results  []controllers.Result
	windowAt int // index of this window's first result
}

func (r *reference) record(in *controllers.Input, direct, fine int) {
	r.samples[direct] = append(r.samples[direct], in.Values[direct]...)
	if fine != direct {
		r.samples[fine] = append(r.samples[fine], in.Values[fine]...)
	}
}

// moved makes a reference due, since the table has left the angle of the last.
func (l *limb) moved(dependent bool) {
	r := &l.reference
	r.due, r.dependent, r.anywhere, r.attempts, r.lost = true, dependent, dependent, 0, ""
}

func (l *limb) beginReference() {
	r := &l.reference
	r.samples, r.pulses, r.nextAsk = make([][]float64, len(l.board.Sensors)), r.pulses[:0], firstTop
	l.activity, l.rising, l.rate, r.jolts = Referencing, true, referenceRate, 0
	l.top = min(firstTop, l.ceiling())
	if r.resting != nil && !r.anywhere {
		l.top = min(r.resting.Systolic+topMargin, l.ceiling())
	}
	r.whole = r.resting == nil && !r.dependent
	// Under a short time limit, the sweep must be quicker than the paper's.
	const spare = 15.0 // s to fill
	l.rate = min(max(l.rate, (l.top-2*floor)/max(l.longestWindow()-spare, 1)), 2*referenceRate)
}

// sweepReference has the sweep read once it is past the envelope's lower flank.
func (l *limb) sweepReference(rest float64) error {
	const askEvery = 8.0 // mmHg
	r := &l.reference
	last := l.cuff.Pressure < floor || l.age() > l.longestWindow()-1
	if !last && (r.whole || !l.pastFlank() || l.cuff.Pressure > r.nextAsk) {
		return nil
	}
	r.nextAsk = l.cuff.Pressure - askEvery
	trace, err := oscillometry.BoardTrace(l.board, l.prefix+"cuff", func(sensor int) []float64 { return r.samples[sensor] })
	if err != nil {
		return err
	}
	a := oscillometry.Analyze(trace, nil)
	if a.Reading == nil && !a.MissedSystolic && !last {
		return nil
	}
	const fewestPulses, mostJolts = 8, 2
	result := a.Result
	result.From, result.To, result.Sensor = l.since+result.From, l.since+result.To, l.prefix+"cuff"
	if result.To <= result.From {
		result.To = l.cuff.Now
	}
	shaken := a.MissedSystolic && r.jolts > mostJolts // jolts pass for pulses above the systolic pressure
	beyond := a.MissedSystolic && l.top >= l.ceiling() && !shaken
	switch {
	case shaken:
		result.Reason = "the limb moved during the sweep: keep it still"
	case beyond:
		result.Reason = l.outOfRange()
	case a.Irregular:
		result.Reading, result.Warnings, result.Reason = nil, nil, "the rhythm is too irregular for short sweeps to follow the pressure: use a finger cuff"
	case result.Reading != nil && len(r.pulses) < fewestPulses:
		result.Reading, result.Warnings, result.Reason = nil, nil, "too few pulses were clear enough to track: keep the limb still"
	}
	if reading := result.Reading; reading != nil && r.dependent {
		// The estimator's flanks are placed for a limb near the heart's level. Here they lie too wide.
		result.Reading = &controllers.Pressure{Mean: reading.Mean, Pulse: reading.Pulse}
	}
	r.results, r.samples = append(r.results, result), nil
	if result.Reading == nil {
		l.refused(result.Reason, beyond, a.MissedSystolic, rest)
		return nil
	}
	l.accept(result, rest)
	return nil
}

// refused plans the next attempt, after a sweep that gave no reading.
func (l *limb) refused(reason string, beyond, tooLow bool, rest float64) {
	r := &l.reference
	r.anywhere = r.anywhere || tooLow
	if r.attempts++; beyond || r.attempts >= mostAttempts {
		r.lost, rest = reason, retryAfter
	}
	l.rest(rest)
}

func (l *limb) accept(result controllers.Result, rest float64) {
	r := &l.reference
	r.due, r.attempts, r.lost, r.warning = false, 0, "", ""
	if len(result.Warnings) > 0 {
		r.warning = fmt.Sprint("in the reference, ", result.Warnings[0])
	}
	r.lift = lift{reference: result.Reading.Mean}
	l.tracker.refer(newEnvelope(r.pulses, result.Reading.Mean), result.Reading.Mean)
	if r.whole {
		r.resting = result.Reading
		l.rest(rest)
		return
	}
	l.activity = Tracking
	l.refill()
}
