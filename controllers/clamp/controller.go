package clamp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/hwbridge"
)

// Controller is a volume clamp, and a [controllers.Meter] with one result a
// beat. The zero value is ready. Its fields may change between steps, and its
// methods must not be called during one.
//
// When it cannot go on, it ends the run without an error, and says why in
// [Status] and in its last result.
type Controller struct {
	Duration time.Duration // of the run; 0 is no end

	Gains     Gains   // DefaultGains if zero
	Gain      float64 // multiplies all three; 1 if 0
	NoBackOff bool    // ringing still withholds beats, but leaves the gain alone

	NoRecalibration bool    // keep the first set point for as long as the clamp holds
	SetPointOffset  float64 // clamp a volume this much larger, as a share of the artery's range from shut to full

	HandHeight         float64 // cm above the heart, for a board with no height sensor
	NoHeightCorrection bool    // report the pressure at the finger, not at heart level

	MaxPressed time.Duration // under pressure before a rest; nine tenths of the board's limit if 0 or longer
	Rest       time.Duration // DefaultRest if 0

	run
}

// DefaultRest is how long the cuff stays empty between two spells under pressure.
const DefaultRest = time.Minute

// run is the state of one run.
type run struct {
	board   channels
	period  float64
	now     float64 // s
	zero    float64 // the cuff sensor's reading when vented
	cuff    float64 // mmHg
	light   float64
	height  float64 // cm
	command float64 // the last one, mmHg

	phase       Phase
	since       float64 // when the phase began
	pressedAt   float64 // when the cuff was last empty
	usefulAt    float64 // when a beat was last reported
	level       float64 // the command while the loop is open, mmHg
	target      float64 // the light that the servo holds
	systolic    float64 // the last that is known, at the finger, mmHg
	reason      string
	failures    int // attempts to lock since the last beat that was reported
	lastFailure string

	probe    probe
	echo     echo
	valve    valveTest
	sweep    sweep
	wall     wall
	servo    servo
	search   search
	schedule schedule
	ringing  ringing
	watch    watch
	hardware hardware
	pulse    pulse
	log      log
}

// channels is what the controller needs to know of its board.
type channels struct {
	cuff, light, valve int
	height             int     // −1 without one
	darkest, brightest float64 // the detector's range
	top                float64 // highest command, mmHg
	maxPressed         float64 // s
}

const (
	longestPeriod = 2500 * time.Microsecond
	longestDelay  = 25 * time.Millisecond
	headroom      = 0.9   // share of the board's limits that is used
	highestTop    = 290.0 // mmHg
)

// Start implements [controllers.Controller].
func (c *Controller) Start(board hwbridge.Description) error {
	if err := c.Validate(); err != nil {
		return err
	}
	found, err := findChannels(board)
	if err != nil {
		return err
	}
	period := board.Period.Seconds()
	c.run = run{
		board: found, period: period, phase: Testing,
		probe: newProbe(period), valve: newValveTest(period), pulse: newPulse(period),
		ringing: ringing{scale: 1, last: math.Inf(-1)}, watch: watch{loudness: quietProbe},
	}
	return nil
}

// Validate reports the first setting that Start would refuse.
func (c *Controller) Validate() error {
	for _, setting := range []struct {
		name             string
		value, low, high float64
	}{
		{"gain", c.Gain, 0, 100},
		{"proportional gain", c.Gains.Proportional, 0, 100},
		{"integral gain", c.Gains.Integral, 0, 10000},
		{"derivative gain", c.Gains.Derivative, 0, 1},
		{"set point's offset", c.SetPointOffset, -0.25, 0.25},
		{"hand's height in cm", c.HandHeight, -100, 100},
	} {
		if !(setting.value >= setting.low && setting.value <= setting.high) {
			return fmt.Errorf("the %s is %g: it must be from %g to %g", setting.name, setting.value, setting.low, setting.high)
		}
	}
	if min(c.Duration, c.MaxPressed, c.Rest) < 0 {
		return errors.New("the clamp's times must not be negative")
	}
	return nil
}

func findChannels(board hwbridge.Description) (channels, error) {
	var found channels
	var cuffErr, lightErr, valveErr error
	found.cuff, cuffErr = board.Sensor("cuff")
	found.light, lightErr = board.Sensor("light")
	found.valve, valveErr = board.Actuator("valve")
	if err := cmp.Or(cuffErr, lightErr, valveErr); err != nil {
		return found, fmt.Errorf("a volume clamp needs a rig like finger: %w", err)
	}
	cuff, light, valve := board.Sensors[found.cuff], board.Sensors[found.light], board.Actuators[found.valve]
	if cuff.Unit != "mmHg" || valve.Unit != "mmHg" {
		return found, fmt.Errorf("the board's cuff is in %q and its valve in %q: a volume clamp needs both in mmHg", cuff.Unit, valve.Unit)
	}
	if delay := board.Period * time.Duration(board.Block+board.Lead); board.Period > longestPeriod || delay > longestDelay {
		return found, fmt.Errorf("the board is too slow for a volume clamp: it samples every %v and answers in %v, and the most is %v and %v: use native USB or TCP, with a short block and lead",
			board.Period, delay, longestPeriod, longestDelay)
	}
	found.height, _ = board.Sensor("height") // −1 if there is none
	found.darkest, found.brightest = light.Value(0), light.Value(light.MaxCount())
	found.top = min(highestTop, valve.Value(valve.MaxCount()), headroom*cuff.Value(cuff.MaxCount()))
	found.maxPressed = (30 * time.Minute).Seconds()
	if limit, ok := board.Limit("cuff"); ok {
		found.top = min(found.top, headroom*float64(limit.Max))
		found.maxPressed = cmp.Or(limit.MaxInflated.Seconds(), found.maxPressed)
	}
	found.maxPressed *= headroom
	return found, nil
}

// Step implements [controllers.Controller].
func (c *Controller) Step(in *controllers.Input, out *controllers.Output) (done bool, err error) {
	for i := range in.Len() {
		c.now, c.cuff, c.light = in.Time(i), in.Values[c.board.cuff][i]-c.zero, in.Values[c.board.light][i]
		if c.height = c.HandHeight; c.board.height >= 0 {
			c.height = in.Values[c.board.height][i]
		}
		c.command = min(max(c.sample(), 0), c.board.top)
		if c.phase == Stopped {
			return true, nil
		}
		out.SetFrom(c.board.valve, i, c.command)
	}
	if c.Duration > 0 && c.now+1.5*c.period > c.Duration.Seconds() {
		c.finish()
		return true, nil
	}
	return false, nil
}

// sample takes the newest sample, and returns the command.
func (c *Controller) sample() float64 {
	if c.probe.add(c.cuff, c.light, c.command, &c.echo) {
		c.cycle()
	}
	switch c.phase {
	case Testing:
		return c.testValve()
	case Sweeping:
		return c.level + loudProbe*c.probe.wave()
	case Calibrating:
		c.followPulse()
		return c.hold() + loudProbe*c.probe.wave()
	case Clamping:
		c.followPulse()
		return c.hold() + c.watch.loudness*c.probe.wave()
	case Seeking, Open:
		return c.level
	}
	return 0
}

// cycle makes the decisions, once in each cycle of the probe.
func (c *Controller) cycle() {
	c.checkHardware()
	c.limitTime()
	switch c.phase {
	case Sweeping:
		c.stepSweep()
	case Seeking:
		c.stepSeek()
	case Calibrating:
		c.stepSearch()
	case Clamping:
		c.watchLock()
	}
	c.flagOverdue()
}

// load is how far the light puts the artery from the servo's target, mmHg across its wall.
func (c *Controller) load(light float64) float64 {
	return (c.target - light) / (c.target * c.wall.slope)
}

// hold runs the servo.
func (c *Controller) hold() float64 {
	load := c.load(c.light)
	command := c.servo.step(load, c.wall.lag, c.gains(), c.scale())
	c.servo.integral = min(max(c.servo.integral, c.cuff-longestLead, 0), c.cuff+longestLead, c.board.top)
	c.listenForRinging()
	return command
}

func (c *Controller) gains() Gains {
	if c.Gains == (Gains{}) {
		return DefaultGains()
	}
	return c.Gains
}

func (c *Controller) setGain() float64 { return cmp.Or(c.Gain, 1) }

// scale multiplies the gains, after any backing off.
func (c *Controller) scale() float64 {
	if c.NoBackOff {
		return c.setGain()
	}
	return c.setGain() * c.ringing.scale
}
