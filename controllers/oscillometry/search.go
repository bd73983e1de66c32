package oscillometry

import (
	"cmp"
	"errors"

	"github.com/bptwin/bptwin/controllers/internal/air"
)

const (
	fillRate      = 14.0 // mmHg/s
	deflationRate = 3.0
	inflationRate = 4.0
	stepRate      = 14.0

	stepSize = 8.0 // mmHg
	stepHold = 2.6 // s

	lowestTop    = 105.0 // mmHg
	pulselessTop = 200.0 // mmHg to inflate to when no pulse shows
	lowestFloor  = 22.0  // mmHg
	furtherUp    = 35.0  // mmHg added when a sweep starts too low

	pulseWindow   = 1.5  // s: a whole beat at 40 a minute
	lookEvery     = 0.25 // s
	faintestPulse = 0.3  // mmHg
)

// search follows the strength of the pulse as the cuff moves. It is quick and
// rough: it decides only where the cuff goes, and when to ask the estimator.
type search struct {
	leastTop, top  float64 // where to inflate to, mmHg; top is 0 while the pulse is strong
	nextLook       float64 // s on the board's clock
	fillingPeak    float64 // strongest pulse on the way up, mmHg
	peak, peakCuff float64 // strongest pulse of this sweep, and where
	faded          int     // looks in a row that found the pulse well past its peak
	nextAsk        float64 // mmHg; 0 before the first time
	stepTo         float64 // mmHg; 0 during a hold
	leakyHolds     int
	retries        int
}

// look returns the strength of the pulse, if it is time to look again.
func (s *search) look(cuff *air.Cuff) (strength float64, ok bool) {
	const settling = 0.4 // s
	if cuff.Now < s.nextLook || cuff.Elapsed() < pulseWindow+settling {
		return 0, false
	}
	s.nextLook = cuff.Now + lookEvery
	return cuff.Pulsation(pulseWindow), true
}

// inflate fills the cuff until the pulse has faded, which is about 30 mmHg past systolic.
func (c *Controller) inflate() {
	const (
		taut   = 55.0 // mmHg: lower down, the ramp's own bends look like a pulse
		faded  = 0.58
		beyond = 9.0 // mmHg
	)
	m := &c.run
	cuff, s := &m.cuff, &m.search
	cuff.Fill(fillRate)
	if c.Top > 0 && s.retries == 0 {
		s.top = c.Top
	} else if strength, ok := s.look(cuff); ok && cuff.Pressure > taut {
		switch s.fillingPeak = max(s.fillingPeak, strength); {
		case s.fillingPeak < faintestPulse:
			s.top = max(pulselessTop, s.leastTop)
		case strength >= faded*s.fillingPeak:
			s.top = 0
		case s.top == 0:
			s.top = max(cuff.Pressure+beyond, s.leastTop)
		}
	}
	if cuff.Pressure >= min(cmp.Or(s.top, cuff.Ceiling), cuff.Ceiling) {
		*s = search{top: cuff.Pressure, fillingPeak: s.fillingPeak, retries: s.retries}
		m.phase = Sweeping
		cuff.Hold()
	}
}

func (c *Controller) sweep() {
	const spinDown = 0.3 // s
	m := &c.run
	cuff, s := &m.cuff, &m.search
	switch {
	case c.Sweep == SweepInflation:
		c.sweepUp()
	case cuff.Pressure < cmp.Or(c.Floor, lowestFloor):
		c.ask(true)
	case c.Sweep == SweepSteps:
		c.sweepInSteps()
	case s.nextLook == 0 && cuff.Elapsed() < spinDown:
	default:
		s.nextLook = max(s.nextLook, cuff.Now-lookEvery)
		cuff.Bleed(cmp.Or(c.Rate, deflationRate))
		if strength, ok := s.look(cuff); ok {
			c.judgeFalling(strength, int(pulseWindow/lookEvery))
		}
	}
}

func (c *Controller) sweepInSteps() {
	m := &c.run
	cuff, s := &m.cuff, &m.search
	switch {
	case s.stepTo > 0:
		if cuff.Pressure-stepRate*cuff.Lookahead() <= s.stepTo {
			s.stepTo = 0
			cuff.Hold()
		}
	case cuff.Elapsed() >= stepHold:
		const window = stepHold - 0.5
		if s.leakyHolds++; cuff.Change(window) > -stepSize*0.75 {
			s.leakyHolds = 0
		}
		if s.leakyHolds >= 3 {
			m.fail(air.ErrLeak)
			return
		}
		strength := cuff.Pulsation(window)
		s.stepTo = cuff.Mean(1) - stepSize
		cuff.Bleed(stepRate)
		c.judgeFalling(strength, 1)
	}
}

// judgeFalling takes the strength of the pulse on the way down. It asks the
// estimator once the pulse has been weak for a number of looks.
func (c *Controller) judgeFalling(strength float64, looks int) {
	const (
		tooStrong = 0.75 // at the top, against the strongest on the way up
		faded     = 0.72
	)
	cuff, s := &c.run.cuff, &c.run.search
	if s.peak == 0 && s.fillingPeak > faintestPulse && strength > tooStrong*s.fillingPeak && c.goHigher() {
		return
	}
	if s.follow(strength, cuff.Pressure, faded) >= looks && c.Floor == 0 && (s.nextAsk == 0 || cuff.Pressure < s.nextAsk) {
		s.nextAsk = cuff.Pressure - stepSize
		c.ask(false)
	}
}

func (c *Controller) sweepUp() {
	const (
		taut  = 40.0 // mmHg
		faded = 0.42
	)
	m := &c.run
	cuff, s := &m.cuff, &m.search
	cuff.Fill(cmp.Or(c.Rate, inflationRate))
	if cuff.Pressure >= min(cmp.Or(c.Top, cuff.Ceiling), cuff.Ceiling) {
		m.vent()
		return
	}
	strength, ok := s.look(cuff)
	if !ok || cuff.Pressure < taut || c.Top > 0 {
		return
	}
	weak := s.follow(strength, cuff.Pressure, faded)
	switch {
	case s.peak < faintestPulse/2 && cuff.Pressure > pulselessTop:
		m.vent()
	case weak >= int(pulseWindow/lookEvery) && cuff.Pressure > s.nextAsk:
		const hopeless = 120.0 // mmHg past the strongest pulse
		s.nextAsk = cuff.Pressure + stepSize
		a := Analyze(c.Trace(), c.Estimator)
		if a.Reading != nil && cuff.Pressure > a.Reading.Systolic+stepSize || cuff.Pressure > s.peakCuff+hopeless {
			m.vent()
		}
	}
}

// follow notes a strength, and returns for how many looks it has been below a share of the peak.
func (s *search) follow(strength, cuff, share float64) int {
	if strength > s.peak {
		s.peak, s.peakCuff = strength, cuff
	}
	if s.faded++; strength >= share*s.peak || s.peak < faintestPulse/2 || s.peak < s.fillingPeak/2 {
		s.faded = 0
	}
	return s.faded
}

// ask has the estimator try a deflation so far, and vents if that is enough or is the last chance.
func (c *Controller) ask(last bool) {
	const margin = 10.0 // mmHg of beats below diastolic
	m := &c.run
	a := Analyze(c.Trace(), c.Estimator)
	switch {
	case a.MissedSystolic && c.goHigher():
	case a.MissedSystolic && m.search.top >= m.cuff.Ceiling:
		m.fail(errors.New("systolic pressure is near or above the highest that this rig can reach or sense"))
	case last, a.Reading != nil && a.Envelope.Curve[0].Cuff < a.Reading.Diastolic-margin:
		m.vent()
	}
}

// goHigher starts again from a higher pressure, if there is room and time.
func (c *Controller) goHigher() bool {
	const (
		mostRetries  = 3
		longestSweep = 130.0 // mmHg
	)
	m := &c.run
	cuff, s := &m.cuff, &m.search
	needed := (s.top+furtherUp-cuff.Pressure)/fillRate + longestSweep/cmp.Or(c.Rate, deflationRate)
	if s.retries == mostRetries || s.top >= cuff.Ceiling || cuff.InflatedFor()+needed > cuff.MaxInflated {
		return false
	}
	*s = search{leastTop: s.top + furtherUp, fillingPeak: s.fillingPeak, retries: s.retries + 1}
	m.phase = Inflating
	cuff.Fill(fillRate)
	return true
}
