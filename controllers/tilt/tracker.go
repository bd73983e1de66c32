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
	gainWander   = 0.3  // of the logarithm

	worstMisfit    = 0.2 // as a share of the peak
	doubtfulMisfit = 0.13
)

// tracker follows the mean pressure m by fitting the reference envelope E,
// moved, scaled by g and widened by w, to the latest pulses:
//
//	amplitude = g·E((cuff − m)/w)
//
// A weaker pulse changes g and w, and a change of pressure m. Only pulses on
// both flanks tell them apart, so a fit without them gives no number.
type tracker struct {
	envelope envelope
	fit
	pulses [keptPulses]pulse // oldest first
	weight [keptPulses]float64
	count  int
}

// fit is one placing of the envelope.
type fit struct {
	mean, gain, width float64
	misfit            float64 // RMS, as a share of the peak
	cost              float64
}

// refer takes a new reference.
func (t *tracker) refer(e envelope, mean float64) {
	t.envelope, t.fit = e, fit{mean: mean, gain: 1, width: 1}
}

// upper and lower are the cuff pressures of the envelope's flanks.
func (t *tracker) upper() float64 { return t.mean + t.width*t.envelope.upper }
func (t *tracker) lower() float64 { return t.mean + t.width*t.envelope.lower }

// keep takes a pulse, and drops those that are now too old.
func (t *tracker) keep(p pulse) {
	old := 0
	for old < t.count && (t.pulses[old].time < p.time-memory || t.count-old == keptPulses) {
		old++
	}
	t.count = copy(t.pulses[:], t.pulses[old:t.count])
	t.pulses[t.count] = p
	t.count++
}

// update fits the pulses: over every mean within reach, and then finely.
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
	best := t.try(t.mean, t.width)
	better := func(mean, width float64) {
		if f := t.try(mean, width); f.cost < best.cost {
			best = f
		}
	}
	for shift := -reach; shift <= reach; shift += coarse {
		better(t.mean+shift, t.width)
	}
	step, factor := coarse, widening
	for range halvings {
		step, factor = step/2, math.Sqrt(factor)
		centre := best
		for _, width := range [...]float64{centre.width / factor, centre.width, centre.width * factor} {
			for _, mean := range [...]float64{centre.mean - step, centre.mean, centre.mean + step} {
				better(mean, width)
			}
		}
	}
	t.fit = best
}

// try finds the best gain for a mean and a width.
func (t *tracker) try(mean, width float64) fit {
	var ee, ea, aa, weights float64
	for i := range t.count {
		p, weight := &t.pulses[i], t.weight[i]
		expected := t.envelope.at((p.cuff - mean) / width)
		ee, ea, aa = ee+weight*expected*expected, ea+weight*expected*p.amplitude, aa+weight*p.amplitude*p.amplitude
		weights += weight
	}
	scale := t.gain * t.envelope.peak
	variance := square(pulseScatter * scale)
	stiffness := variance / square(gainWander*t.gain)
	f := fit{mean: mean, width: width, gain: (ea + stiffness*t.gain) / (ee + stiffness)}
	left := max(aa-2*f.gain*ea+f.gain*f.gain*ee, 0)
	f.misfit = math.Sqrt(left/weights) / (f.gain * t.envelope.peak)
	f.cost = (left+stiffness*square(f.gain-t.gain))/variance + square((mean-t.mean)/meanWander) +
		square(math.Log(width/t.width)/widthWander) + square(math.Log(width)/widthSpread)
	return f
}

// straddles says whether the pulses reach well down each flank.
func (t *tracker) straddles() (above, below bool) {
	const enough = 5
	middle, quarter := (t.upper()+t.lower())/2, (t.upper()-t.lower())/4
	for _, p := range t.pulses[:t.count] {
		above, below = above || p.cuff > middle+quarter, below || p.cuff < middle-quarter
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
