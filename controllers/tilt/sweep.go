package tilt

import (
	"fmt"
	"math"

	"github.com/bptwin/bptwin/controllers"
)

// refill starts a short sweep from just above the envelope's upper flank.
func (l *limb) refill() {
	const margin, slowest, fastest = 5.0, 4.0, 10.0
	l.top = min(max(l.tracker.upper()+slack+margin, l.cuff.Pressure+2*slack), l.ceiling())
	l.rate = min(max((l.top-l.tracker.lower())/sweepTime, slowest), fastest)
	l.rising = true
}

// listen passes the pulses of a bleed on.
func (l *limb) listen(in *controllers.Input) {
	const past = 0.8 // of the strongest pulse
	if l.cuff.Elapsed() < settleTime {
		return
	}
	direct := in.Values[l.cuff.Sensor]
	for i, fine := range in.Values[l.fine] {
		p, ok := l.detector.add(fine, direct[i]-l.cuff.Zero, in.Time(i))
		if !ok || p.cuff > l.top-slack || l.jolted(p) {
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

// jolted says whether the limb moved in this beat or the one before, and counts
// it if so. Left alone, the cuff falls smoothly from one foot to the next.
func (l *limb) jolted(p pulse) bool {
	const (
		roughest = 2.0 // mmHg
		loosest  = 0.4 // of the ramp's rate: the filter's tolerance, and the valve's
		largest  = 2.5 // of the envelope's peak
	)
	before := l.lastPulse
	l.lastPulse = p
	l.jolts *= math.Exp(-p.duration / recency)
	follows := p.time-before.time < before.duration+refractory
	t := &l.tracker
	if math.Abs(p.drift+l.rate)*p.duration > roughest+loosest*l.rate*p.duration ||
		follows && math.Abs(p.drift-before.drift)*min(p.duration, before.duration) > roughest ||
		l.activity == Tracking && p.amplitude > largest*max(t.gain, 1)*t.envelope.peak {
		l.jolts++
		l.reference.jolts++
		l.joltedUntil = p.time + p.duration + refractory
		if t.count > 0 && t.pulses[t.count-1] == before {
			t.count--
		}
	}
	return p.time < l.joltedUntil
}

// sweep ends a short sweep once it is down the envelope's lower flank.
func (l *limb) sweep() {
	expected := l.faded > 0 && l.cuff.Pressure < l.tracker.lower()-l.rate*refractory
	if expected || l.pastFlank() || l.cuff.Pressure < floor {
		l.refill()
	}
}

// pastFlank says whether the pulses have been strong in this sweep, and are now weak.
func (l *limb) pastFlank() bool {
	const deep, confirmed = 0.5, 3 // a share of the strongest pulse, and pulses
	return l.faded >= confirmed && l.lastPulse.amplitude < deep*l.strongest && l.lastPulse.time > l.joltedUntil
}

// estimate fits the pulses so far, and keeps the result if it can be trusted.
func (l *limb) estimate() {
	const (
		pulseBeats = 8
		mostJolts  = 3.0
	)
	t := &l.tracker
	if l.jolts > mostJolts {
		l.trouble = "the limb is moving: keep it still"
		return
	}
	if t.update(); t.misfit > worstMisfit && t.forget(t.sweepFrom) {
		t.update() // the last sweep may be of a pressure that is no more
	}
	above, below := t.straddles()
	e := Estimate{To: l.lastPulse.time + l.lastPulse.duration, Mean: t.pressure() - l.reference.lift.size(), Pulse: t.rate(pulseBeats)}
	e.From = max(t.pulses[0].time, e.To-sweepTime)
	l.trouble = ""
	switch {
	case !above && t.upper() > l.ceiling()-slack:
		l.trouble = l.outOfRange()
	case !above:
	case t.misfit > worstMisfit:
		l.trouble = "the pulses are too uneven: keep the limb still"
	case !below:
		// No number for a monitor, but a faint may leave no time to reach the lower flank.
		// A weaker pulse looks like a fall until the cuff has been down there to see.
		e.Mean = max(e.Mean, l.lastPulse.cuff)
		l.news, l.latest = bound, e
	default:
		if n := len(l.estimates); n > l.windowAt && e.To-l.estimates[n-1].To > fresh+sweepTime/2 {
			l.foundAt = l.cuff.Now
		}
		if e.Warning = l.caveat(); e.Warning == "" && !l.reference.due {
			l.reference.lift.learn(t.pressure())
		}
		l.news, l.latest, l.estimates = number, e, append(l.estimates, e)
	}
}

// caveat says why the latest fit deserves less trust than usual, if it does.
func (l *limb) caveat() string {
	switch t := &l.tracker; {
	case l.moving():
		return "the limb moved"
	case l.cuff.Now < l.swingsUntil:
		return "the table has just moved, and the pressure swings faster than the sweeps follow"
	case l.cuff.Now < l.foundAt+sweepTime:
		return "the sweeps have only just found the pressure again"
	case t.pulses[0].time > t.sweepFrom:
		return "it rests on a single sweep"
	case t.misfit > doubtfulMisfit || math.Abs(t.trend) > doubtfulTrend:
		return "the pulses are uneven, or the pressure is changing fast"
	}
	return l.reference.warning
}

// moving says whether the limb has been jolted lately.
func (l *limb) moving() bool { return l.jolts > 0.25 }

func (l *limb) outOfRange() string {
	return fmt.Sprintf("the %s's pressure is too near or above the %.0f mmHg that its cuff can reach and sense", l.name, l.cuff.Ceiling)
}
