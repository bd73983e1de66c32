package oscillometry

import (
	"errors"
	"math"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/internal/filter"
)

// Analysis is what [Analyze] made of a trace. The envelope and the oscillation
// are filled in as far as it got, even if there is no reading.
type Analysis struct {
	controllers.Result
	Envelope    Envelope
	Oscillation Oscillation

	MissedSystolic  bool // no reading, because the sweep should have gone higher
	MissedDiastolic bool // no reading, because the sweep should have gone lower
	Irregular       bool // the rhythm is irregular, as in atrial fibrillation
}

// Oscillation is the cuff's pressure during the sweep, less the sweep itself.
type Oscillation struct {
	Start  float64   // time of the first value, s from the start of the trace
	Period float64   // s between values
	Values []float64 // mmHg
}

// Analyze finds the sweep in the trace of a whole run and reads it with the
// estimator, or with the default one if that is nil.
func Analyze(trace Trace, estimator Estimator) Analysis {
	if estimator == nil {
		estimator = standard{}
	}
	var a Analysis
	if err := a.measure(trace); err != nil {
		a.Reason = err.Error()
		return a
	}
	a.From, a.To = a.Envelope.From, a.Envelope.To
	reading, err := estimator.Estimate(a.Envelope)
	if err != nil {
		a.Reason = err.Error()
		a.MissedSystolic, a.MissedDiastolic = errors.Is(err, ErrMissedSystolic), errors.Is(err, ErrMissedDiastolic)
		return a
	}
	if reading.Pulse == 0 {
		reading.Pulse = a.Envelope.Pulse
	}
	a.Reading = &reading
	return a
}

func (a *Analysis) measure(trace Trace) error {
	if !(trace.Period > 0 && trace.Period <= 0.05) || float64(len(trace.Cuff))*trace.Period < 5 {
		return errors.New("the trace is too short, or sampled too slowly, to show a pulse")
	}
	factor := max(1, int(0.01/trace.Period))
	period := trace.Period * float64(factor)
	x := filter.ZeroPhase(filter.LowPass(10, period), filter.Decimate(trace.Cuff, factor))
	second := int(1 / period)
	from, to := 0, 0
	for _, sign := range []float64{-1, 1} {
		start := 0
		for i := 0; i+2*second < len(x); i++ {
			if rate := sign * (x[i+2*second] - x[i]) / 2; rate < 0.3 || rate > 12 || x[i] < 20 {
				start = i + 1
			} else if i-start > to-from {
				from, to, a.Envelope.Direction = start, i, map[float64]Direction{-1: Deflation, 1: Inflation}[sign]
			}
		}
	}
	if to-from < 4*second {
		return errors.New("the trace has no slow sweep of cuff pressure")
	}
	from, to = from+second, to+second
	x = x[from:to]
	base := filter.ZeroPhase(filter.LowPass(0.3, period), x)
	for i := range x {
		x[i] -= base[i]
	}
	a.Oscillation = Oscillation{Start: float64(from) * period, Period: period, Values: x}
	e := &a.Envelope
	reach := second / 3
	for i := reach; i+reach < len(x); i++ {
		top, foot := true, x[i]
		for j := 1; j <= reach && top; j++ {
			top, foot = x[i] > x[i-j] && x[i] >= x[i+j], min(foot, x[i-j])
		}
		if top && x[i] > 0 && x[i]-foot > 0.1 {
			e.Beats = append(e.Beats, Beat{Time: float64(from+i) * period, Cuff: base[i], Amplitude: x[i] - foot, Used: true})
		}
	}
	if len(e.Beats) < 6 {
		return errors.New("no pulse was found in the sweep")
	}
	first, last := e.Beats[0], e.Beats[len(e.Beats)-1]
	e.From, e.To = first.Time, last.Time
	e.Pulse = 60 * float64(len(e.Beats)-1) / (e.To - e.From)
	for cuff := min(first.Cuff, last.Cuff); cuff <= max(first.Cuff, last.Cuff); cuff++ {
		sum, total := 0.0, 1e-300
		for _, beat := range e.Beats {
			weight := math.Exp(-(beat.Cuff - cuff) * (beat.Cuff - cuff) / 32)
			sum, total = sum+weight*beat.Amplitude, total+weight
		}
		e.Curve = append(e.Curve, Point{Cuff: cuff, Amplitude: sum / total})
	}
	return nil
}
