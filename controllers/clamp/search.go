package clamp

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

const (
	searchRate    = 22.0 // mmHg across the unloaded wall, a second
	longestSearch = 5.0  // s
	flankShare    = 0.62 // of the greatest softness, at which the search turns
	leastSummit   = 0.4  // of the softness that is known, under which a peak is taken for noise
	summitShare   = 0.88 // of it, over which the volumes are averaged
	fastestTravel = 14.0 // mmHg within an echo, past which an upstroke drowns the probe
)

// Reasons for losing lock.
const (
	noSummit   = "the artery had no softest volume"
	outOfRange = "the pressure is beyond the cuff's range"
)

// Calibration is one finding of the set point.
type Calibration struct {
	Time     float64 // s
	SetPoint float64 // the light at the unloaded volume
	Range    float64 // the light's rise from a full artery to a shut one
	Slope    float64 // the light's rise for each mmHg on the cuff, at the set point
	Lag      float64 // of the artery's wall, s
	Shift    float64 // what the old set point had added to the readings, roughly, mmHg
}

// The ways in which a search moves the clamped volume.
const shutting, opening = 1.0, -1.0

// search moves the clamped volume until it has seen the artery start to shut on
// one side, and to tauten on the other. The servo keeps the pulse out of the way.
type search struct {
	found    []finding
	peak     finding
	way      float64
	stuckFor int // echoes in which the servo was far from its target
}

type finding struct {
	light    float64
	response complex128
	softness float64 // relative to the wall as it was known
	steady   float64 // the median of that and its neighbours'
}

func (c *Controller) startSearch(way float64, reason string) {
	c.enter(Calibrating, reason)
	c.search = search{found: c.search.found[:0], way: way}
}

func (c *Controller) stepSearch() {
	const (
		outOfReach = 8.0 // mmHg across the wall
		patience   = 16  // echoes
		pastShut   = 40  // mmHg over systolic
	)
	s, e := &c.search, &c.echo
	if c.rings() {
		c.since, c.search = c.now, search{found: s.found[:0], way: s.way}
		return
	}
	s.stuckFor = streak(s.stuckFor, math.Abs(c.load(e.light)) > outOfReach || c.atEnd())
	switch {
	case s.stuckFor > patience && c.atEnd():
		c.loseLock(outOfRange)
		return
	case s.stuckFor > patience || c.now-c.since > longestSearch:
		c.loseLock(noSummit)
		return
	case c.now-c.since < 2.5*probeCycle || e.travel > fastestTravel || s.stuckFor > 0:
		return
	}
	s.add(finding{light: e.light, response: e.response, softness: along(e.response, c.wall.response)})
	if s.flanked(s.way * c.wall.slope) {
		if s.way = -s.way; s.flanked(s.way * c.wall.slope) {
			c.finishSearch()
			return
		}
	} else if e.cuff > c.systolic+pastShut && along(e.response, c.wall.response) < lostShare {
		s.way = opening // the search began beyond the summit
	}
	// Steps shrink with a finger that has become less soft.
	c.target += s.way * searchRate * probeCycle * c.target * c.wall.slope * min(max(s.peak.steady, 0.6), 1)
}

func (s *search) add(f finding) {
	f.steady = math.NaN()
	s.found = append(s.found, f)
	if n := len(s.found); n >= 3 {
		middle := &s.found[n-2]
		before := s.found[n-3].softness
		middle.steady = max(min(before, f.softness), min(max(before, f.softness), middle.softness))
		if middle.steady > s.peak.steady {
			s.peak = *middle
		}
	}
}

// flanked says whether softness has been seen to fall, on the side of the peak
// where the light's difference has a sign.
func (s *search) flanked(side float64) bool {
	if s.peak.steady < leastSummit {
		return false
	}
	// A lone dip is noise, so what counts is the finding that lies furthest out.
	furthest := s.peak
	for _, f := range s.found {
		if side*(f.light-furthest.light) > 0 && !math.IsNaN(f.steady) {
			furthest = f
		}
	}
	return furthest.steady < flankShare*s.peak.steady
}

// finishSearch takes the middle of the summit of softness against light.
func (c *Controller) finishSearch() {
	found := c.search.found
	slices.SortFunc(found, func(a, b finding) int { return cmp.Compare(a.light, b.light) })
	curve := make([]float64, len(found))
	var recent responses
	for i := range len(found) + smoothOver/2 {
		// The ends are repeated, so that the medians are centred.
		for ok := false; !ok; {
			var median complex128
			median, ok = recent.add(complex(found[min(i, len(found)-1)].softness, 0))
			curve[max(i-smoothOver/2, 0)] = real(median)
		}
	}
	peak := slices.Max(curve)
	var light, weights, width, softness float64
	var soft []complex128
	for i := 1; i < len(found)-1; i++ {
		span := (found[i+1].light - found[i-1].light) / 2
		if curve[i] > flankShare*peak {
			width += span
			soft = append(soft, found[i].response)
		}
		if weight := span * (curve[i] - summitShare*peak); weight > 0 {
			light += weight * found[i].light
			softness += weight * curve[i]
			weights += weight
		}
	}
	if !(weights > 0 && peak > flankShare*leastSummit) {
		c.loseLock(noSummit)
		return
	}
	c.wall = newWall(typicalDirection(soft, c.wall.response)*complex(softness/weights*cmplx.Abs(c.wall.response), 0), c.probe.omega)
	// Softness falls about linearly to nothing at both ends of the range.
	c.adopt(Calibration{
		Time: c.now, SetPoint: light / weights, Range: math.Copysign(width/(1-flankShare), c.wall.slope),
		Slope: c.wall.slope * light / weights, Lag: c.wall.lag,
	})
}

const (
	shortestInterval = 12.0 // s
	longestInterval  = 40.0
)

// schedule spaces the calibrations: further apart as the set point settles.
type schedule struct {
	current  Calibration
	interval float64 // s
	asked    bool
}

func (c *Controller) adopt(found Calibration) {
	const settled = 2.5 // mmHg
	s := &c.schedule
	if s.current.SetPoint != 0 {
		found.Shift = (s.current.SetPoint - found.SetPoint) / found.Slope
	}
	if s.interval *= 2; math.Abs(found.Shift) > settled {
		s.interval /= 4
	}
	*s = schedule{current: found, interval: min(max(s.interval, shortestInterval), longestInterval)}
	c.log.calibrations = append(c.log.calibrations, found)
	c.ringing.recover(c.now)
	c.enter(Clamping, "")
	c.watch.restart()
	c.pulse.restart()
	c.aim()
}

// aim sets the servo's target.
func (c *Controller) aim() {
	c.target = c.schedule.current.SetPoint - c.SetPointOffset*c.schedule.current.Range
}

// calibrationDue is asked at the end of each beat. It waits a little for a
// steady pressure, since the beats of a change are those that are most wanted.
func (c *Controller) calibrationDue(steady bool) bool {
	const longestWait = 6 // s
	s := &c.schedule
	overdue := c.now - s.current.Time - s.interval
	return s.asked || !c.NoRecalibration && (steady && overdue > 0 || overdue > longestWait)
}
