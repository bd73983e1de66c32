package clamp

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

const (
	searchRate    = 22.0 // mmHg across the unloaded wall, a second
	longestSearch = 4.0  // s
	flankShare    = 0.62 // of the greatest softness, at which the search turns
	summitShare   = 0.85 // of it, over which the volumes are averaged
	fastestTravel = 14.0 // mmHg within an echo, past which an upstroke drowns the probe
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

// search moves the clamped volume down until the artery starts to shut, then up
// until it starts to tauten. The servo keeps the pulse out of the way meanwhile.
type search struct {
	found   []finding
	peak    float64 // relative to the wall as it was known
	opening bool
	climbed bool // since the turn
}

type finding struct {
	light    float64
	response complex128
	softness float64
}

func (c *Controller) startSearch(reason string) {
	c.enter(Calibrating, reason)
	c.search = search{found: c.search.found[:0]}
}

func (c *Controller) stepSearch() {
	s, e := &c.search, &c.echo
	if c.now-c.since > longestSearch {
		c.loseLock("the artery had no softest volume")
		return
	}
	if c.now-c.since < 2*probeCycle || e.travel > fastestTravel {
		return
	}
	s.found = append(s.found, finding{e.light, e.response, along(e.response, c.wall.response)})
	if n := len(s.found); n >= 3 {
		a, b, d := s.found[n-3].softness, s.found[n-2].softness, s.found[n-1].softness
		median := max(min(a, b), min(max(a, b), d))
		s.peak = max(s.peak, median)
		// The opening leg must first climb off the flank at which it turned.
		switch onFlank := median < flankShare*s.peak; {
		case !s.opening && (onFlank || median < shutShare/2):
			s.opening = true
		case s.opening && !onFlank:
			s.climbed = true
		case s.climbed && onFlank:
			c.finishSearch()
			return
		}
	}
	// Steps shrink with a finger that has become less soft.
	step := searchRate * probeCycle * c.target * c.wall.slope * min(max(s.peak, 0.5), 1)
	if s.opening {
		step = -step
	}
	c.target += step
	if off := math.Abs((c.target - e.light) / (c.target * c.wall.slope)); off > 12 || e.cuff < 2 || e.cuff > c.board.top-2*loudProbe {
		c.loseLock("the artery had no softest volume")
	}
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
	var response complex128
	for i := 1; i < len(found)-1; i++ {
		span := (found[i+1].light - found[i-1].light) / 2
		if curve[i] > flankShare*peak {
			width += span
		}
		if weight := span * (curve[i] - summitShare*peak); weight > 0 {
			light += weight * found[i].light
			response += complex(weight, 0) * found[i].response
			softness += weight * curve[i]
			weights += weight
		}
	}
	if !(weights > 0 && peak > shutShare/2) || cmplx.Abs(response) == 0 {
		c.loseLock("the artery had no softest volume")
		return
	}
	response *= complex(softness/weights/along(response, c.wall.response), 0)
	c.wall = newWall(response, c.probe.omega)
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

// calibrationDue is asked at the end of each beat.
func (c *Controller) calibrationDue() bool {
	s := &c.schedule
	return s.asked || !c.NoRecalibration && c.now-s.current.Time > s.interval
}
