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
	l.jolts *= math.Exp((before.time - p.time) / recency)
	follows := p.time-before.time < before.duration+refractory
	t := &l.tracker
	if math.Abs(p.drift+l.rate)*p.duration > roughest+loosest*l.rate*p.duration ||
		follows && math.Abs(p.drift-before.drift)*min(p.duration, before.duration) > roughest ||
		l.activity == Tracking && p.amplitude > largest*max(t.gain, 1)*t.envelope.peak {
		l.jolts++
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
		pulseBeats               = 8
		mostJolts, doubtfulJolts = 3.0, 1.0
	)
	t := &l.tracker
	if l.jolts > mostJolts {
		l.trouble = "the limb is moving: keep it still"
		return
	}
	if t.update(); t.misfit > worstMisfit && t.forget(l.cuff.Now-l.cuff.Elapsed()) {
		t.update() // the last sweep may be of a pressure that is no more
	}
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
		case l.jolts > doubtfulJolts:
			e.Warning = "the limb moved"
		case t.pulses[0].time > l.cuff.Now-l.cuff.Elapsed():
			e.Warning = "it rests on a single sweep"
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
