package selftest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bptwin/bptwin/physics"
	"github.com/bptwin/bptwin/twin/internal/drill"
)

// cuff is what a pumped cuff did. Pressures are above the sensor's zero.
type cuff struct {
	name drill.Cuff
	gauge
	responds, reached bool
	peak              float64 // mmHg
	fill              float64 // mmHg/s at full duty

	held, leak float64 // mmHg, and mmHg/s lost there
	// How fast √P falls through each valve, which hardly depends on P, in √mmHg/s.
	halfBleed, bleed, dump float64
	answer                 float64 // s until the dump valve shows

	hasPulse             bool
	pulseGain, pulseLike float64 // of the band-pass channel, against the direct one filtered
}

const (
	testPressure     = 200.0 // mmHg
	fillFrom, fillTo = 30.0, 70.0
	holdTime         = 12.0 // s
)

// blocked says that the pump filled little more than the hose.
func (c cuff) blocked() bool {
	const fastest = 300 // mmHg/s
	return c.fill > fastest
}

// exerciseCuff fills a cuff, holds it, lets air out of each valve and vents it.
func exerciseCuff(d *drill.Driver, name drill.Cuff, rest drill.Span) cuff {
	sensor := name.Sensor()
	c := cuff{name: name, gauge: readGauge(d, sensor, rest), answer: math.NaN()}
	if drill.Miswired(c.zero) {
		return c
	}
	var filling drill.Span
	filling, c.reached = d.Inflate(name, 1, d.Ceiling(sensor, c.zero+testPressure))
	filling.To = d.Wait(0.3).To
	if d.Err != nil {
		return c
	}
	rise := d.Values(sensor, filling)
	c.peak = slices.Max(rise) - c.zero
	c.responds = c.peak > fillTo
	if c.responds {
		from := slices.IndexFunc(rise, func(p float64) bool { return p > c.zero+fillFrom })
		to := slices.IndexFunc(rise, func(p float64) bool { return p > c.zero+fillTo })
		c.fill = (fillTo - fillFrom) / d.Seconds(drill.Span{From: from, To: max(to, from+1)})
	}
	if c.responds && !c.blocked() {
		c.hold(d)
		c.release(d)
	}
	d.Vent(name)
	c.drift = d.Recent(sensor, 0.3) - c.zero
	return c
}

// hold measures the leak. One that is plain is not waited out, which leaves air for the valves.
func (c *cuff) hold(d *drill.Driver) {
	const settling, plainLoss = 2, 0.08 // s, and a share of the pressure
	sensor := c.name.Sensor()
	d.Wait(settling)
	start := d.Recent(sensor, 0.1) - c.zero
	held := d.Until(holdTime, func() bool { return d.Recent(sensor, 0.1)-c.zero < (1-plainLoss)*start })
	c.held, c.leak = d.Mean(sensor, held)-c.zero, -d.Slope(sensor, held)
}

// release opens each valve briefly, and compares the pressures before and after.
func (c *cuff) release(d *drill.Driver) {
	const pause, level = 0.6, 0.3 // s
	sensor := c.name.Sensor()
	root := func() float64 { return math.Sqrt(max(d.Recent(sensor, level)-c.zero, 0)) }
	leaked := max(c.leak, 0) / (2 * math.Sqrt(max(c.held, 1)))
	open := func(bleed, dump, seconds float64) (rate float64, span drill.Span) {
		before := root()
		d.Air(c.name, 0, bleed, dump)
		span = d.Wait(seconds)
		d.Air(c.name, 0, 0, 0)
		whole := drill.Span{From: span.From, To: d.Wait(pause).To}
		return (before - root() - leaked*d.Seconds(whole)) / d.Seconds(span), span
	}
	var first, dumping drill.Span
	c.halfBleed, first = open(0.5, 0, 1.5)
	c.bleed, _ = open(1, 0, 0.3)
	before := d.Recent(sensor, 0.02)
	c.dump, dumping = open(0, 1, 0.15)

	const plainFall = 2.0 // mmHg
	fall := d.Values(sensor, drill.Span{From: dumping.From, To: d.Len()})
	if at := slices.IndexFunc(fall, func(p float64) bool { return p < before-plainFall }); at >= 0 && c.dump > 1 {
		c.answer = d.Seconds(drill.Span{To: at})
	}
	c.comparePulse(d, drill.Span{From: first.From, To: d.Len()})
}

// comparePulse filters the direct channel as the band-pass channel should.
func (c *cuff) comparePulse(d *drill.Driver, span drill.Span) {
	channel, ok := d.Sensor(c.name.Sensor() + "_pulse")
	if c.hasPulse = ok && channel.HighPass > 0 && d.Err == nil; !c.hasPulse {
		return
	}
	const lowPass, usable = 40, 0.9 // Hz, and a share of the range
	direct, pulse := d.Values(c.name.Sensor(), span), d.Values(channel.Name, span)
	filter, state := physics.BandPass{HighPass: float64(channel.HighPass), LowPass: lowPass}, physics.BandPassState{Baseline: direct[0]}
	var wanted, found []float64
	for i, pressure := range direct {
		if value := filter.Step(&state, pressure, d.Board.Period.Seconds()); math.Abs(value) < usable*channel.Value(channel.MaxCount()) {
			wanted, found = append(wanted, value), append(found, pulse[i])
		}
	}
	_, c.pulseGain = stat.LinearRegression(wanted, found, nil, false)
	c.pulseLike = stat.Correlation(wanted, found, nil)
}
