package clamp

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/bptwin/bptwin/controllers"
)

const (
	driftedShare = 0.68 // of the softness at calibration, under which the set point is several mmHg off
	lostShare    = 0.15 // of it, under which the artery is out of the servo's reach
	jerkShare    = 0.65 // of it, under which a part of a beat was disturbed
	nudgeShare   = 0.8  // of it, under which it may have been, if the pressure jumped too
	leastJump    = 6.0  // mmHg
	looseShare   = 0.4  // of the probe's command, under which the cuff is too slow
	brightLamps  = 0.6  // mmHg across the wall that flicker may mimic
	largestLoad  = 4.0  // mmHg that the wall may bear through half of a beat
	wariness     = 10.0 // s for which a disturbance casts doubt on the beats after it
	longestRun   = 7    // echoes, of which a median is taken
)

// watch judges each beat by the quiet probe.
type watch struct {
	// Of each echo since the last beat was judged.
	loads, follows, flickers []float64
	// Of those that found the artery at the servo's target.
	softnesses, scatters []float64
	// Of those near it: the answer's size, which noise can only add to, referred to the target.
	sizes []float64

	spoilt    string  // why this beat cannot be trusted
	softness  float64 // of the last beat
	loudness  float64 // of the probe, mmHg
	waryUntil float64
	trusted   controllers.Pressure // the last beat with no sign of motion
	lostFor   int                  // echoes
	shutFor   int                  // echoes in which the artery was shut, and the light did not show it
	shut      bool                 // that has happened in this beat
}

func (w *watch) restart() {
	w.softnesses, w.scatters, w.follows, w.flickers = w.softnesses[:0], w.scatters[:0], w.follows[:0], w.flickers[:0]
	w.loads, w.sizes, w.spoilt, w.shut = w.loads[:0], w.sizes[:0], "", false
}

// nextBeat keeps the last echoes: a beat is judged only once the next has
// risen, so they hold that one's foot and peak.
func (w *watch) nextBeat() {
	const overlap = 12 // echoes
	kept := w.sizes[max(len(w.sizes)-overlap, 0):]
	w.restart()
	w.sizes = append(w.sizes, kept...)
}

// moved notes motion. It comes in bursts, so a second one casts a longer doubt.
func (w *watch) moved(now float64) {
	doubt := wariness
	if now < w.waryUntil {
		doubt *= 2
	}
	w.waryUntil = now + doubt
}

// watchLock takes an echo while clamping.
func (c *Controller) watchLock() {
	const (
		patience    = 24  // echoes
		longestWait = 4.0 // s for a beat
		onTarget    = 2.5 // mmHg across the wall
	)
	w, e := &c.watch, &c.echo
	c.aim()
	if c.settling() || c.rings() {
		w.lostFor = 0
		return
	}
	relative := e.response / c.wall.response
	w.follows = append(w.follows, e.follow)
	w.flickers = append(w.flickers, e.flicker/math.Abs(c.wall.slope))
	// An upstroke takes the artery off its softest volume, but the light shows that.
	load := math.Abs(c.load(e.light))
	w.loads = append(w.loads, load)
	if load < onTarget && e.travel < fastestTravel {
		w.softnesses = append(w.softnesses, real(relative))
		w.scatters = append(w.scatters, math.Abs(imag(relative)))
	}
	// A jolt hides in an upstroke: it shuts the artery while the light says that it is open.
	ajar, size := c.load(e.light) > -onTarget, cmplx.Abs(relative)
	if ajar && load < 2*onTarget {
		w.sizes = append(w.sizes, size*c.expectedSoftness()/softnessAt(c.SetPointOffset+(c.target-e.light)/c.schedule.current.Range))
	}
	w.shutFor = streak(w.shutFor, ajar && load < 3*onTarget && size < shutShare*c.expectedSoftness())
	w.shut = w.shut || w.shutFor >= 3
	if c.atEnd() {
		w.spoilt = outOfRange
	}
	if real(relative) < lostShare*c.expectedSoftness() || c.atEnd() {
		w.lostFor++
	} else {
		w.lostFor = max(w.lostFor-1, 0)
	}
	switch {
	case w.lostFor > patience:
		c.loseLock(cmp.Or(w.spoilt, "the artery left the servo's reach"))
	case c.now-max(c.pulse.lastAt, c.since, c.ringing.last) > longestWait:
		c.loseLock("the finger has no pulse")
	}
}

// expectedSoftness allows for a volume that is off on purpose.
func (c *Controller) expectedSoftness() float64 { return softnessAt(c.SetPointOffset) }

// softnessAt takes a volume over the unloaded one, as a share of the artery's
// range. Softness falls faster on the side where the artery shuts.
func softnessAt(share float64) float64 { return max(min(1-1.5*share, 1+4*share), lostShare) }

// middle returns the median, and leaves the values in order.
func middle(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// lowestRun is the lowest median of so many values in a row.
func lowestRun(values []float64, length int) float64 {
	lowest := math.Inf(1)
	for i := range len(values) - length + 1 {
		var run [longestRun]float64
		lowest = min(lowest, middle(run[:copy(run[:length], values[i:])]))
	}
	return lowest
}

// verdict is what the watch makes of a beat.
type verdict struct {
	reason   string // why it has no reading
	warnings []string
	drifted  bool
}

// judgeBeat weighs the echoes since the last beat.
func (c *Controller) judgeBeat(beat controllers.Pressure) verdict {
	w := &c.watch
	defer w.nextBeat()
	switch {
	case w.spoilt != "":
		return verdict{reason: w.spoilt}
	case c.rings():
		return verdict{reason: rang}
	case lowestRun(w.follows, 3) < deafShare:
		return verdict{reason: "the cuff did not keep up with the valve: it may be loose, or short of air"}
	case len(w.softnesses) == 0 || middle(w.loads) > largestLoad:
		return verdict{reason: "the servo never caught up with the pulse"}
	}
	least, scatter, expected := lowestRun(w.sizes, longestRun), middle(w.scatters), c.expectedSoftness()
	w.softness = middle(w.softnesses)
	w.adaptLoudness(scatter)

	v := verdict{drifted: w.softness < driftedShare*expected || w.softness > 1/driftedShare, warnings: c.standingWarnings()}
	usual := (w.softness + expected) / 2
	jump := max(math.Abs(beat.Systolic-w.trusted.Systolic), math.Abs(beat.Diastolic-w.trusted.Diastolic))
	switch {
	case v.drifted && !c.NoRecalibration:
		v.reason, w.waryUntil = "the set point has moved", max(w.waryUntil, c.now+wariness)
	case v.drifted:
		v.warnings = append(v.warnings, "the set point has moved, and recalibration is off")
	case w.shut || least < min(jerkShare*expected, usual-3*scatter):
		v.reason = "the finger moved"
		w.moved(c.now)
	case c.now < w.waryUntil:
		v.warnings = append(v.warnings, "the finger was disturbed a moment ago")
	case jump > leastJump && w.trusted.Pulse > 0 && lowestRun(w.sizes, 5) < nudgeShare*usual:
		v.warnings = append(v.warnings, "the pressure jumped, and the finger may have moved")
	default:
		w.trusted = beat
	}
	return v
}

// adaptLoudness keeps the probe just clear of the noise, which shows in the
// part of the response that is out of phase with the wall's.
func (w *watch) adaptLoudness(scatter float64) {
	const noisy, clean, change = 0.14, 0.07, 1.25
	switch {
	case scatter > noisy:
		w.loudness = min(w.loudness*change, loudProbe/2)
	case scatter < clean:
		w.loudness = max(w.loudness/change, quietProbe)
	}
}

// standingWarnings are those that come from the rig or the settings.
func (c *Controller) standingWarnings() []string {
	var warnings []string
	if middle(c.watch.flickers) > brightLamps {
		warnings = append(warnings, "room light reaches the detector: shade the finger")
	}
	if lowestRun(c.watch.follows, longestRun) < looseShare {
		warnings = append(warnings, "the cuff answers slowly, as a loose one does, and may read high: wrap it more snugly")
	}
	if c.strength() < sluggish {
		warnings = append(warnings, "the servo's gain is too low to follow the peaks")
	}
	if c.SetPointOffset != 0 {
		warnings = append(warnings, "the set point is off on purpose")
	}
	return warnings
}
