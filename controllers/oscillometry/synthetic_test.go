package oscillometry_test

import (
	"math"
	"math/rand/v2"

	"github.com/bptwin/bptwin/controllers/oscillometry"
)

// corner is a point of the cuff's programme, which is straight between them.
type corner struct{ time, cuff float64 }

type programme []corner

func (p programme) end() corner { return p[len(p)-1] }

// to moves the cuff to a pressure at a rate.
func (p programme) to(cuff, rate float64) programme {
	return append(p[:len(p):len(p)], corner{p.end().time + math.Abs(cuff-p.end().cuff)/rate, cuff})
}

func (p programme) hold(seconds float64) programme {
	return append(p[:len(p):len(p)], corner{p.end().time + seconds, p.end().cuff})
}

// decay lets the cuff fall to a pressure as through a fixed leak.
func (p programme) decay(cuff, timeConstant float64) programme {
	for p.end().cuff > cuff {
		p = p.to(0.98*p.end().cuff, p.end().cuff/timeConstant)
	}
	return p
}

func (p programme) steps(cuff, dwell float64) programme {
	for p.hold(0).end().cuff > cuff {
		p = p.hold(dwell).to(p.end().cuff-8, 40)
	}
	return p.hold(dwell)
}

func (p programme) dump() programme { return p.decay(1, 0.7).hold(2) }

func idle() programme { return programme{{0, 0}, {1, 0}} }

func deflation(from, to float64) programme { return idle().to(from, 22).to(to, 3).dump() }

// synthetic is a trace made by formula, with no part of the twin: an arterial
// wave, and an artery whose volume follows two exponentials (Babbs 2012).
type synthetic struct {
	programme           programme
	systolic, diastolic float64
	pulse               float64 // beats a minute
	unevenness          float64 // SD of an interval, as a share of it
	size                float64 // mmHg in the cuff when the artery fills
	noise               float64 // SD, mmHg
	rate                float64 // Hz
	seed                uint64
}

func bell(x float64) float64 { return math.Exp(-x * x) }

func usual() synthetic {
	return synthetic{programme: deflation(160, 50), systolic: 120, diastolic: 80, pulse: 72, unevenness: 0.02, size: 5, noise: 0.03, rate: 250}
}

// arterial is a beat between 0 and 1, at a time since its foot.
func arterial(t, length float64) float64 {
	rise := min(0.12, 0.3*length)
	if t < rise {
		return 0.5 - 0.5*math.Cos(math.Pi*t/rise)
	}
	fall := (t - rise) / (length - rise)
	return (1-fall)*math.Exp(-0.8*fall) + 0.08*bell((fall-0.4)/0.08)
}

func volume(transmural float64) float64 {
	const collapse, stretch = 0.07, 0.08
	if transmural < 0 {
		return stretch / (collapse + stretch) * math.Exp(collapse*transmural)
	}
	return 1 - collapse/(collapse+stretch)*math.Exp(-stretch*transmural)
}

func (s synthetic) trace() oscillometry.Trace {
	beats, noise := rand.New(rand.NewPCG(s.seed, 1)), rand.New(rand.NewPCG(s.seed, 2))
	cuff := make([]float64, int(s.programme.end().time*s.rate))
	next, foot, length := 1, -beats.Float64()*60/s.pulse, 60/s.pulse
	for i := range cuff {
		t := float64(i) / s.rate
		for s.programme[next].time < t {
			next++
		}
		if t >= foot+length {
			foot += length
			length = 60 / s.pulse * min(max(1+s.unevenness*beats.NormFloat64(), 0.55), 1.7)
		}
		a, b := s.programme[next-1], s.programme[next]
		p := a.cuff + (b.cuff-a.cuff)*(t-a.time)/(b.time-a.time)
		wave := arterial(t-foot, length)
		// The cuff's upper edge feels the pulse even when the artery is shut.
		filled := volume(s.diastolic+(s.systolic-s.diastolic)*wave-p) - volume(s.diastolic-p) + 0.08*wave
		cuff[i] = p + s.size*min(p/40, 1)*filled + s.noise*noise.NormFloat64()
	}
	return oscillometry.Trace{Period: 1 / s.rate, Cuff: cuff}
}

// altered returns the trace with each sample passed through change.
func altered(trace oscillometry.Trace, change func(t, cuff float64) float64) oscillometry.Trace {
	cuff := make([]float64, len(trace.Cuff))
	for i, value := range trace.Cuff {
		cuff[i] = change(float64(i)*trace.Period, value)
	}
	return oscillometry.Trace{Period: trace.Period, Cuff: cuff}
}
