package clamp

import (
	"fmt"
	"math"
	"slices"
)

const (
	driftedShare = 0.68 // of the softness at calibration, under which the set point is several mmHg off
	lostShare    = 0.12 // of it, under which the artery is out of the servo's reach
	jerkShare    = 0.45 // of a beat's softness, under which a part of the beat was disturbed
	jerkEchoes   = 5
	looseShake   = 0.42 // of the probe's command, under which the cuff is too slow
	brightLamps  = 0.6  // mmHg across the wall that flicker may mimic
	wariness     = 6.0  // s for which a disturbance casts doubt on the beats after it
)

// watch judges each beat by the quiet probe, and the hardware all the time.
type watch struct {
	softnesses, flickers []float64 // since the last beat was judged
	softness             float64   // of that beat
	spoilt               string    // why this beat cannot be trusted
	disturbedAt          float64
	lostFor              int // echoes in a row, likewise below
	blindFor, deafFor    int
	slowness             float64 // running share of loud echoes in which the cuff was slow
}

func (w *watch) restart() {
	w.softnesses, w.flickers, w.spoilt, w.lostFor = w.softnesses[:0], w.flickers[:0], "", 0
}

func (w *watch) spoil(reason string) { w.spoilt = reason }

func streak(count int, holds bool) int {
	if holds {
		return count + 1
	}
	return 0
}

// checkHardware stops the run if a sensor or the air has failed.
func (c *Controller) checkHardware() {
	const (
		patience = 12    // echoes
		margin   = 0.002 // of the detector's range
	)
	if !c.pressing() {
		return
	}
	w, e, b := &c.watch, &c.echo, &c.board
	share := (e.light - b.darkest) / (b.brightest - b.darkest)
	w.blindFor = streak(w.blindFor, share < margin || share > 1-margin || e.light <= 0)
	w.deafFor = streak(w.deafFor, c.phase != Open && e.shake < 0.04*quietProbe && e.cuff > 2 || math.Abs(e.cuff-c.commanded()) > 0.1*e.cuff+0.9*longestLead)
	if (c.phase == Sweeping || c.phase == Seeking) && !c.settling() {
		w.slowness += 0.1 * (e.shake/loudProbe - w.slowness)
	}
	switch {
	case w.blindFor > patience && share < 0.5:
		c.stop("no light reaches the detector: check the light source and its cable")
	case w.blindFor > patience:
		c.stop("the detector is saturated: put a finger in the cuff, shade it, or dim the light source")
	case w.deafFor > patience:
		c.stop(fmt.Sprintf("the cuff stays at %.0f mmHg whatever the valve is told: check the air supply, the hose and the cuff's sensor", e.cuff))
	}
}

// commanded is the slow part of the command.
func (c *Controller) commanded() float64 {
	if c.phase == Calibrating || c.phase == Clamping {
		return c.servo.integral
	}
	return c.level
}

// watchLock takes an echo while clamping.
func (c *Controller) watchLock() {
	const (
		patience    = 16  // echoes
		longestWait = 4.0 // s for a beat
	)
	w, e := &c.watch, &c.echo
	c.aim()
	if c.settling() {
		return
	}
	softness := along(e.response, c.wall.response)
	w.softnesses = append(w.softnesses, softness)
	w.flickers = append(w.flickers, e.flicker/math.Abs(c.wall.slope))
	atEnd := e.cuff < 2 || e.cuff > c.board.top-2
	if atEnd {
		w.spoil("the cuff reached the end of its range")
	}
	if e.shake < 0.04*quietProbe {
		w.spoil("the cuff did not follow the valve")
	}
	if softness < lostShare || atEnd {
		w.lostFor++
	} else {
		w.lostFor = max(w.lostFor-1, 0)
	}
	switch {
	case w.lostFor > patience:
		w.disturbedAt = c.now
		c.loseLock("the artery left the servo's reach")
	case c.now-max(c.pulse.lastAt, c.since) > longestWait:
		c.loseLock("the finger has no pulse")
	}
}

// middle returns the median, and leaves the values in order.
func middle(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// verdict is what the watch makes of a beat.
type verdict struct {
	reason   string // why it has no reading
	warnings []string
	drifted  bool
}

// judgeBeat weighs the echoes since the last beat.
func (c *Controller) judgeBeat() verdict {
	w := &c.watch
	defer w.restart()
	if len(w.softnesses) < jerkEchoes {
		return verdict{reason: "the beat was too short to check"}
	}
	least := math.Inf(1)
	for i := range len(w.softnesses) - jerkEchoes + 1 {
		part := [jerkEchoes]float64(w.softnesses[i:])
		least = min(least, middle(part[:]))
	}
	w.softness = middle(w.softnesses)

	// A volume that is off on purpose is less soft, by up to four times its offset.
	expected := max(1-4*math.Abs(c.SetPointOffset), lostShare)
	v := verdict{reason: w.spoilt, drifted: w.softness < driftedShare*expected || w.softness > 1/driftedShare}
	switch {
	case v.reason != "":
		v.drifted = false
	case v.drifted && !c.NoRecalibration:
		v.reason, w.disturbedAt = "the set point has moved", c.now
	case v.drifted:
		v.warnings = append(v.warnings, "the set point has moved, and recalibration is off")
	case least < jerkShare*w.softness:
		v.reason, w.disturbedAt = "the finger moved", c.now
	case w.disturbedAt > 0 && c.now-w.disturbedAt < wariness:
		v.warnings = append(v.warnings, "the finger was disturbed a moment ago")
	}
	if middle(w.flickers) > brightLamps {
		v.warnings = append(v.warnings, "room light reaches the detector: shade the finger")
	}
	if w.slowness < looseShake {
		v.warnings = append(v.warnings, "the cuff answers slowly, as a loose one does, and may read high: wrap it more snugly")
	}
	if c.strength() < sluggish {
		v.warnings = append(v.warnings, "the servo's gain is too low to follow the peaks")
	}
	if c.SetPointOffset != 0 {
		v.warnings = append(v.warnings, "the set point is off on purpose")
	}
	return v
}
