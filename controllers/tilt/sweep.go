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
