package clamp

import (
	"math"

	"github.com/bptwin/bptwin/controllers"
)

const (
	tickTime     = 0.005 // s between the pressures that are kept
	keptTicks    = 1024
	riseTime     = 0.1  // s over which an upstroke is measured
	confirmTime  = 0.12 // s in which no steeper rise may follow
	footReach    = 0.2  // s before the top of a rise
	leastRise    = 2.0  // mmHg
	shortestBeat = 0.22 // s
	dicroticTime = 0.38 // s after an upstroke
	faintShare   = 0.35 // of the next upstroke, under which one may not have been a beat
)

// pulse cuts the clamped pressure into beats as it comes.
type pulse struct {
	window  []float64 // one cycle of the probe, whose mean has no tone in it
	sum     float64
	samples int
	every   int     // samples in a tick
	tick    float64 // s

	kept  [keptTicks]float64 // by tick
	ticks int

	rise     float64 // the best candidate for an upstroke
	riseTick int
	lastRise float64 // the last upstroke
	lastAt   float64
	lastHigh float64 // a pressure that it passed, and a dicrotic wave after it will not
	foot     int     // its tick, or 0 if there is none since the restart
	first    bool    // it is the first since then
	faint    bool    // the upstroke before it was much smaller
}

func newPulse(period float64) pulse {
	every := max(int(math.Round(tickTime/period)), 1)
	return pulse{window: make([]float64, int(math.Round(probeCycle/period))), every: every, tick: float64(every) * period}
}

func (p *pulse) restart() {
	clear(p.window)
	p.sum, p.samples, p.ticks, p.rise, p.foot = 0, 0, 0, 0, 0
}

func (p *pulse) smoothed() float64 { return p.sum / float64(len(p.window)) }

func (p *pulse) at(tick int) float64 { return p.kept[tick%keptTicks] }

func (p *pulse) span(seconds float64) int { return int(seconds/p.tick + 0.5) }

// add takes a pressure. When that confirms an upstroke, it returns the tick of its foot.
func (p *pulse) add(pressure, now float64) (foot int, ok bool) {
	slot := &p.window[p.samples%len(p.window)]
	p.sum += pressure - *slot
	*slot = pressure
	// The first cycles hold the servo's jump to its new set point.
	if p.samples++; p.samples < 3*len(p.window) || p.samples%p.every != 0 {
		return 0, false
	}
	p.ticks++
	p.kept[p.ticks%keptTicks] = p.smoothed()
	if p.ticks <= p.span(riseTime) {
		return 0, false
	}
	if rise := p.at(p.ticks) - p.at(p.ticks-p.span(riseTime)); rise > p.rise && p.couldBeUpstroke(rise, now) {
		p.rise, p.riseTick = rise, p.ticks
	}
	if p.rise == 0 || p.ticks-p.riseTick < p.span(confirmTime) {
		return 0, false
	}
	foot = p.riseTick
	for tick := foot; tick > max(p.riseTick-p.span(footReach), p.foot, 0); tick-- {
		if p.at(tick) < p.at(foot) {
			foot = tick
		}
	}
	peak := p.at(foot)
	for tick := foot; tick <= p.ticks; tick++ {
		peak = max(peak, p.at(tick))
	}
	p.faint = p.lastRise < faintShare*p.rise || p.first && p.lastRise < 0.6*p.rise
	p.lastRise, p.lastAt, p.lastHigh = p.rise, now-confirmTime, peak-0.35*(peak-p.at(foot))
	p.rise, p.first = 0, p.foot == 0
	return foot, foot > 1
}

// couldBeUpstroke passes over a dicrotic wave, which comes soon after an
// upstroke and is smaller or lower, but not over a weak beat.
func (p *pulse) couldBeUpstroke(rise, now float64) bool {
	unseen := p.foot == 0 && p.ticks < p.span(dicroticTime) // an upstroke may have come just before the restart
	switch since := now - p.lastAt; {
	case rise < leastRise, since < shortestBeat, (since < dicroticTime || unseen) && p.at(p.ticks) < p.lastHigh:
		return false
	case since < 0.45, unseen:
		return rise > 0.6*p.lastRise
	case since < 1.3:
		return rise > 0.3*p.lastRise
	}
	return true
}

// measure describes the beat between two feet.
func (p *pulse) measure(from, to int) controllers.Pressure {
	beat := controllers.Pressure{Systolic: p.at(from), Diastolic: p.at(from), Pulse: 60 / (float64(to-from) * p.tick)}
	lowest := beat.Diastolic
	for tick := from; tick < to; tick++ {
		pressure := p.at(tick)
		beat.Mean += pressure / float64(to-from)
		if lowest = min(lowest, pressure); pressure > beat.Systolic {
			beat.Systolic, beat.Diastolic = pressure, lowest
		}
	}
	return beat
}

// followPulse takes a sample while the loop is closed, and reports any beat
// that has ended while clamping.
func (c *Controller) followPulse() {
	p := &c.pulse
	// The wall bears whatever the servo has yet to take up.
	foot, ok := p.add(c.cuff+c.servo.strain+c.column(), c.now)
	if !ok {
		return
	}
	from, time := p.foot, c.now-float64(p.ticks-foot)*p.tick-probeCycle/2
	p.foot = foot
	switch {
	case c.phase == Clamping && from > 0:
		c.endBeat(p.measure(from, foot), time)
	case c.phase == Clamping, from > 0 && c.log.end > 0:
		c.flagUntil(time)
	}
}

// endBeat reports or withholds a beat that ended at a time, and decides whether to recalibrate.
func (c *Controller) endBeat(beat controllers.Pressure, time float64) {
	const settled = 4 // mmHg from one systolic to the next
	v, steady := c.judgeBeat(beat), math.Abs(beat.Systolic-c.column()-c.systolic) < settled
	switch length := 60 / beat.Pulse; {
	case v.reason != "":
	case c.pulse.faint:
		v.reason = "the beat was too faint to tell from a dicrotic wave"
	case length < shortestBeat:
		v.reason = "the beat was too short to be a whole one"
	case !c.log.rhythm.fits(length):
		v.warnings = append(v.warnings, "the beat is out of rhythm: a premature one, or a jolt")
	}
	if v.reason == "" {
		c.log.report(time, beat, v.warnings)
		c.failures, c.usefulAt, c.systolic = 0, c.now, beat.Systolic-c.column()
	} else {
		c.log.flag(time, v.reason)
		c.lastFailure = v.reason
	}
	switch {
	case c.rings():
	case v.drifted && !c.NoRecalibration:
		if c.fail(v.reason) {
			c.startSearch(shutting, "recalibrating, as the set point has moved")
		}
	case c.calibrationDue(steady):
		c.startSearch(shutting, "recalibrating")
	}
}
