package tilt

import "math"

const (
	cellTime  = 0.01 // s: the detector's own sample period, if the board is as fast
	ringCells = 512

	slopeSpan   = 0.04 // s over which an upstroke's steepness is taken
	refractory  = 0.22 // s each side of an upstroke in which nothing is steeper
	dicroticBy  = 0.6  // s after an upstroke within which its dicrotic wave comes
	footSpan    = 0.16 // s before an upstroke within which its foot lies
	longestBeat = 3.0  // s
	faintest    = 0.15 // mmHg
	leastSlope  = 1.2  // mmHg/s
)

// pulse is one beat in a cuff.
type pulse struct {
	time, duration float64 // of its foot, and to the next, s
	cuff           float64 // beneath it, mmHg
	amplitude      float64 // peak to peak, mmHg
	drift          float64 // of the cuff over the beat, mmHg/s
}

// detector finds the pulses in a cuff that is being bled, as the samples come.
// It undoes the band-pass channel's high-pass, p = band + ω·∫band, since that
// would bend a slow pulse more than a quick one.
type detector struct {
	omega   float64 // rad/s; 0 if the fine signal is the direct one
	perCell int     // samples
	dt      float64 // of a cell, s

	samples            int
	fineSum, directSum float64
	area               float64
	ring               [ringCells]struct{ fine, direct, slope float64 }
	count              int
	trend              float64 // of the slope, mmHg/s
	steepness          float64 // of the last upstroke, fading
	foot               int     // cell of the last one; 0 for none
}

func newDetector(period, highPass float64) detector {
	perCell := max(int(cellTime/period+0.5), 1)
	return detector{omega: 2 * math.Pi * highPass, perCell: perCell, dt: float64(perCell) * period}
}

// restart forgets the past, before a ramp of a rate in mmHg/s.
func (d *detector) restart(rate float64) {
	d.samples, d.fineSum, d.directSum, d.area = 0, 0, 0, 0
	d.count, d.trend, d.steepness, d.foot = 0, rate, 0, 0
}

func (d *detector) cells(span float64) int { return max(int(span/d.dt+0.5), 1) }

// add takes a sample of both channels at a time, and returns any beat that is now known to have ended.
func (d *detector) add(fine, direct, now float64) (beat pulse, ok bool) {
	const trendTime, fadingTime = 1.0, 3.0 // s
	d.fineSum, d.directSum = d.fineSum+fine, d.directSum+direct
	if d.samples++; d.samples < d.perCell {
		return pulse{}, false
	}
	fine, direct = d.fineSum/float64(d.perCell), d.directSum/float64(d.perCell)
	d.samples, d.fineSum, d.directSum = 0, 0, 0
	d.area += fine * d.dt

	cell := &d.ring[d.count%ringCells]
	cell.fine, cell.direct, cell.slope = fine+d.omega*(d.area-fine*d.dt/2), direct, 0
	if span := d.cells(slopeSpan); d.count >= span {
		cell.slope = (cell.fine-d.ring[(d.count-span)%ringCells].fine)/(float64(span)*d.dt) - d.trend
		d.trend += cell.slope * d.dt / trendTime
	}
	d.steepness -= d.steepness * d.dt / fadingTime
	d.count++

	at := d.count - 1 - d.cells(refractory)
	if !d.isUpstroke(at) {
		return pulse{}, false
	}
	d.steepness = d.ring[at%ringCells].slope
	from, to := d.foot, d.footOf(at)
	d.foot = to
	if from == 0 || to <= from || float64(to-from)*d.dt > longestBeat {
		return pulse{}, false
	}
	beat = d.measure(from, to)
	beat.time = now - float64(d.count-1-from)*d.dt
	return beat, beat.amplitude > faintest
}

// isUpstroke says whether a cell is the steepest of its neighbours, and no mere dicrotic wave.
func (d *detector) isUpstroke(at int) bool {
	const ofLast, ofRecent = 0.35, 0.6
	if at <= d.cells(footSpan) {
		return false
	}
	slope := d.ring[at%ringCells].slope
	if slope < leastSlope || slope < ofLast*d.steepness {
		return false
	}
	near := at - d.cells(refractory)
	for i := d.count - 1; i >= max(at-d.cells(dicroticBy), 0); i-- {
		if other := d.ring[i%ringCells].slope; i >= near && (other > slope || other == slope && i < at) || ofRecent*other > slope {
			return false
		}
	}
	return true
}

// footOf returns where an upstroke leaves a line that rises a tenth as steeply.
func (d *detector) footOf(upstroke int) int {
	rise := (d.trend + d.ring[upstroke%ringCells].slope/10) * d.dt
	foot, lowest := upstroke, math.Inf(1)
	for i := upstroke - d.cells(footSpan); i < upstroke; i++ {
		if height := d.ring[i%ringCells].fine + rise*float64(upstroke-i); height < lowest {
			foot, lowest = i, height
		}
	}
	return foot
}

// measure takes the beat between two feet, above the line that joins them.
func (d *detector) measure(from, to int) pulse {
	cells := float64(to - from)
	start := d.ring[from%ringCells].fine
	step := (d.ring[to%ringCells].fine - start) / cells
	var low, high, beneath float64
	for i := from; i < to; i++ {
		cell := &d.ring[i%ringCells]
		height := cell.fine - start - step*float64(i-from)
		low, high = min(low, height), max(high, height)
		beneath += cell.direct - (cell.fine - start)
	}
	return pulse{duration: cells * d.dt, cuff: beneath / cells, amplitude: high - low, drift: step / d.dt}
}
