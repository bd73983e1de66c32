package tilt

import "math"

const (
	keptPulses = 64
	memory     = 18.0 // s of pulses in a fit: more than one short sweep
	recency    = 9.0  // s in which a pulse's weight falls by e

	// Standard deviations in the fit.
	pulseScatter = 0.07 // of an amplitude, as a share of the peak
	meanWander   = 12.0 // mmHg
	widthWander  = 0.12 // of the logarithm, from the last fit
	widthSpread  = 0.3  // of the logarithm, from the reference
	usualTrend   = 0.25 // mmHg/s; the scale of a distribution whose long tails allow a faint
	gainWander   = 0.3  // of the logarithm

	narrowest, widest = 0.5, 1.6 // against the reference

	worstMisfit    = 0.2 // as a share of the peak
	doubtfulMisfit = 0.13
	doubtfulTrend  = 0.5 // mmHg/s
)

// tracker follows the mean pressure m by fitting the reference envelope E,
// moved, scaled by g and widened by w, to the latest pulses:
//
//	amplitude = g·E((cuff − m + v·age)/w)
//
// The trend v keeps the fit from lagging behind a faint.
// A weaker pulse changes g and w, and a change of pressure m. Only pulses on
// both flanks tell them apart, so a fit without them gives no number.
type tracker struct {
	envelope envelope
	fit
	pulses [keptPulses]pulse // oldest first
	weight [keptPulses]float64
	count  int
}

// placing is where the envelope lies.
type placing struct {
	mean  float64 // at the newest pulse, mmHg
	trend float64 // mmHg/s
	width float64
}

// fit is a placing, and how well it does.
type fit struct {
	placing
	gain   float64
	misfit float64 // RMS, as a share of the peak
	cost   float64
}

// refer takes a new reference.
func (t *tracker) refer(e envelope, mean float64) {
	t.envelope, t.fit = e, fit{placing: placing{mean: mean, width: 1}, gain: 1}
}

// upper and lower are the cuff pressures of the envelope's flanks.
func (t *tracker) upper() float64 { return t.mean + t.width*t.envelope.upper }
func (t *tracker) lower() float64 { return t.mean + t.width*t.envelope.lower }

// keep takes a pulse, and drops those that are now too old.
func (t *tracker) keep(p pulse) {
	if t.count == keptPulses {
		t.forget(t.pulses[1].time)
	}
	t.pulses[t.count] = p
	t.count++
	t.forget(p.time - memory)
}

// forget drops the pulses before a time, but never the newest, and says whether there were any.
func (t *tracker) forget(before float64) bool {
	old := 0
	for old < t.count-1 && t.pulses[old].time < before {
		old++
	}
	t.count = copy(t.pulses[:], t.pulses[old:t.count])
	return old > 0
}

// update fits the pulses: over every mean within reach if they have left the last fit, and then finely.
func (t *tracker) update() {
	const (
		reach, coarse = 48.0, 4.0 // mmHg
		widening      = 1.16
		halvings      = 3
	)
	newest := t.pulses[t.count-1].time
	for i, p := range t.pulses[:t.count] {
		t.weight[i] = math.Exp((p.time - newest) / recency)
	}
	best := t.try(t.placing)
	better := func(p placing) {
		p.width = min(max(p.width, narrowest), widest)
		if f := t.try(p); f.cost < best.cost {
			best = f
		}
	}
	better(placing{t.mean, 0, t.width})
	if best.misfit > pulseScatter {
		for _, trend := range [...]float64{0, -1, -2, 2} {
			for shift := -reach; shift <= reach; shift += coarse {
				better(placing{t.mean + shift, trend, t.width})
			}
		}
	}
	step, factor := coarse, widening
	for range halvings {
		step, factor = step/2, math.Sqrt(factor)
		for _, sign := range [...]float64{-1, 1} {
			better(placing{best.mean + sign*step, best.trend, best.width})
			// A trend pivots about the middle of the pulses.
			better(placing{best.mean + sign*step, best.trend + sign*step/(recency/2), best.width})
			better(placing{best.mean, best.trend, best.width * math.Pow(factor, sign)})
		}
	}
	t.fit = best
}

// try finds the best gain for a placing.
func (t *tracker) try(at placing) fit {
	var ee, ea, aa, weights float64
	newest := t.pulses[t.count-1].time
	for i := range t.count {
		p, weight := &t.pulses[i], t.weight[i]
		expected := t.envelope.at((p.cuff - at.mean + at.trend*(newest-p.time)) / at.width)
		ee, ea, aa = ee+weight*expected*expected, ea+weight*expected*p.amplitude, aa+weight*p.amplitude*p.amplitude
		weights += weight
	}
	scale := t.gain * t.envelope.peak
	variance := square(pulseScatter * scale)
	stiffness := variance / square(gainWander*t.gain)
	f := fit{placing: at, gain: (ea + stiffness*t.gain) / (ee + stiffness)}
	left := max(aa-2*f.gain*ea+f.gain*f.gain*ee, 0)
	f.misfit = math.Sqrt(left/weights) / (f.gain * t.envelope.peak)
	f.cost = (left+stiffness*square(f.gain-t.gain))/variance + square((at.mean-t.mean)/meanWander) +
		2*math.Log1p(square(at.trend/usualTrend)) +
		square(math.Log(at.width/t.width)/widthWander) + square(math.Log(at.width)/widthSpread)
	return f
}

// straddles says whether the pulses reach well down each flank.
func (t *tracker) straddles() (above, below bool) {
	const enough = 5
	middle, quarter := (t.upper()+t.lower())/2, (t.upper()-t.lower())/4
	newest := t.pulses[t.count-1].time
	for _, p := range t.pulses[:t.count] {
		cuff := p.cuff + t.trend*(newest-p.time)
		above, below = above || cuff > middle+quarter, below || cuff < middle-quarter
	}
	return above && t.count >= enough, below && t.count >= enough
}

// rate is the pulse over the last few beats, bpm, without the longest and the shortest.
func (t *tracker) rate(beats int) float64 {
	beats = min(beats, t.count)
	sum, shortest, longest := 0.0, math.Inf(1), 0.0
	for _, p := range t.pulses[t.count-beats : t.count] {
		sum, shortest, longest = sum+p.duration, min(shortest, p.duration), max(longest, p.duration)
	}
	if beats > 2 {
		sum, beats = sum-shortest-longest, beats-2
	}
	return 60 * float64(beats) / sum
}

func square(x float64) float64 { return x * x }
