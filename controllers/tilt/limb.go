package tilt

import (
	"errors"
	"fmt"
	"math"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/internal/air"
	"github.com/bptwin/bptwin/hwbridge"
)

const (
	zeroTime   = 0.4  // s over which an empty cuff shows its sensor's zero
	fillRate   = 35.0 // mmHg/s
	overshoot  = 5.0  // mmHg that the cuff may rise after the pump is told to stop
	floor      = 20.0 // mmHg
	slack      = 12.0 // mmHg that a cuff falls, after a rise, before the limb feels it
	sweepTime  = 10.0 // s
	settleTime = 0.9  // s from the start of a bleed until the pump's wake has passed
	fresh      = 8.0  // s for which an estimate stands: it bridges the refill between two sweeps

	// A window ends this long before the board's limit, s: enough to vent.
	limitMargin = 12.0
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

// begin opens a window: with a reference sweep, if one is due.
func (l *limb) begin() {
	l.activity, l.since, l.windowAt = Tracking, l.cuff.Now, len(l.estimates)
	l.tracker.count, l.tracker.trend, l.trouble = 0, 0, ""
	if l.reference.due {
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

// refill starts a short sweep from just above the envelope's upper flank.
func (l *limb) refill() {
	const margin, slowest, fastest = 5.0, 4.0, 10.0
	l.top = min(max(l.tracker.upper()+slack+margin, l.cuff.Pressure+2*slack), l.ceiling())
	l.rate = min(max((l.top-l.tracker.lower())/sweepTime, slowest), fastest)
	l.rising = true
}

// step takes a block. An error is a fault of the cuff that ends the test.
func (l *limb) step(in *controllers.Input, rest float64) error {
	if err := l.cuff.Observe(in); err != nil {
		return l.spoil(err, rest)
	}
	if l.activity == Referencing {
		l.reference.record(in, l.cuff.Sensor, l.fine)
	}
	switch {
	case l.activity == Resting:
		return l.checkZero()
	case l.age() > l.longestWindow():
		l.rest(rest)
	case l.activity == Referencing && l.age() < zeroTime:
	case l.rising && l.cuff.Pressure < l.top:
		l.cuff.Fill(fillRate)
	case l.rising:
		l.rising, l.strongest, l.faded = false, 0, 0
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

// spoil ends a window on a fault. One jolt may be the patient moving, so the cuff tries again.
func (l *limb) spoil(cause error, rest float64) error {
	const mostStrikes, suspect = 2, 5.0 // s
	for len(l.estimates) > l.windowAt && l.estimates[len(l.estimates)-1].To > l.cuff.Now-suspect {
		l.estimates = l.estimates[:len(l.estimates)-1]
	}
	l.checked = l.activity == Resting // a cuff that will not empty has no zero to read
	l.rest(rest)
	if l.strikes++; errors.Is(cause, air.ErrJump) && l.strikes <= mostStrikes {
		return nil
	}
	return cause
}

// listen passes the pulses of a bleed on.
func (l *limb) listen(in *controllers.Input) {
	const (
		past   = 0.8 // of the strongest pulse
		jolted = 3.0 // mmHg by which a beat strays from the ramp
	)
	if l.cuff.Elapsed() < settleTime {
		return
	}
	direct := in.Values[l.cuff.Sensor]
	for i, fine := range in.Values[l.fine] {
		p, ok := l.detector.add(fine, direct[i]-l.cuff.Zero, in.Time(i))
		if !ok || p.cuff > l.top-slack || math.Abs(p.drift+l.rate)*p.duration > jolted+l.rate*p.duration/2 {
			continue
		}
		l.strongest = max(l.strongest, p.amplitude)
		if l.faded++; p.amplitude > past*l.strongest {
			l.faded = 0
		}
		l.tracker.keep(p)
		if l.activity == Referencing {
			l.reference.pulses = append(l.reference.pulses, p)
		} else {
			l.estimate()
		}
	}
}

// sweep ends a short sweep once it is down the envelope's lower flank.
func (l *limb) sweep() {
	if l.cuff.Pressure < floor || l.faded > 0 && l.cuff.Pressure < l.tracker.lower()-l.rate*refractory {
		l.refill()
	}
}

// estimate fits the pulses so far, and keeps the result if it can be trusted.
func (l *limb) estimate() {
	const pulseBeats = 8
	t := &l.tracker
	t.update()
	above, below := t.straddles()
	switch {
	case !above && t.upper() > l.ceiling()-slack:
		l.trouble = l.outOfRange()
	case !above || !below:
		l.trouble = ""
	case t.misfit > worstMisfit:
		l.trouble = "the pulses are too uneven: keep the limb still"
	default:
		l.trouble = ""
		newest := t.pulses[t.count-1]
		e := Estimate{To: newest.time + newest.duration, Mean: t.mean, Pulse: t.rate(pulseBeats)}
		e.From = max(t.pulses[0].time, e.To-sweepTime)
		switch {
		case l.reference.due:
			e.Warning = "the cuff has no reference at this angle yet"
		case t.misfit > doubtfulMisfit || math.Abs(t.trend) > doubtfulTrend:
			e.Warning = "the pulses are uneven, or the pressure is changing fast"
		default:
			e.Warning = l.reference.warning
		}
		l.estimates = append(l.estimates, e)
	}
}

func (l *limb) outOfRange() string {
	return fmt.Sprintf("the %s's pressure is too near or above the %.0f mmHg that its cuff can reach and sense", l.name, l.cuff.Ceiling)
}

// checkZero reads the sensor once the cuff is empty. A zero that has moved
// casts doubt on the whole window, since nothing shows when it moved.
func (l *limb) checkZero() error {
	const noticeable, ruinous = 3.0, 8.0 // mmHg
	if l.checked || !l.cuff.Empty() {
		return nil
	}
	l.checked = true
	switch drift := l.cuff.Mean(zeroTime); {
	case math.Abs(drift) >= ruinous:
		return fmt.Errorf("the sensor's zero moved by %.0f mmHg: let it warm up, or replace it", drift)
	case math.Abs(drift) >= noticeable:
		l.doubt(fmt.Sprintf("the sensor's zero moved by %.0f mmHg", drift))
	}
	if l.cuff.Loose() {
		l.doubt("the cuff was slow to fill, so it may be loose and read high")
	}
	if len(l.estimates) > l.windowAt {
		l.strikes = 0
	}
	l.windowAt, l.reference.windowAt = len(l.estimates), len(l.reference.results)
	return nil
}

// doubt puts a warning on all that this window has measured.
func (l *limb) doubt(warning string) {
	for i := l.windowAt; i < len(l.estimates); i++ {
		l.estimates[i].Warning = warning
	}
	for i := l.reference.windowAt; i < len(l.reference.results); i++ {
		if result := &l.reference.results[i]; result.Reading != nil {
			result.Warnings = append(result.Warnings, warning)
		}
	}
}

// void withdraws all that this window has measured.
func (l *limb) void(cause error) {
	l.estimates = l.estimates[:l.windowAt]
	for i := l.reference.windowAt; i < len(l.reference.results); i++ {
		result := &l.reference.results[i]
		result.Reading, result.Warnings, result.Reason = nil, nil, cause.Error()
	}
}
