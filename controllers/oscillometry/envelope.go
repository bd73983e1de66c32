package oscillometry

// Direction says which way the cuff's pressure moved while it measured.
type Direction string

// The directions of a sweep.
const (
	Deflation Direction = "deflation"
	Inflation Direction = "inflation"
)

// Envelope is the size of the pulse in the cuff against the cuff's pressure.
type Envelope struct {
	Direction Direction // empty if the trace has no sweep
	From, To  float64   // the span of the beats, s from the start of the trace
	Pulse     float64   // beats a minute
	Beats     []Beat    // in order of time
	Curve     []Point   // smoothed through the used beats, in order of rising pressure
}

// Beat is one pulse in the cuff.
type Beat struct {
	Time      float64 // of its upstroke, s from the start of the trace
	Cuff      float64 // the cuff's pressure beneath it, mmHg
	Amplitude float64 // peak to peak, mmHg
	Used      bool    // false if it was set aside as an artefact or an odd beat
}

// Point is one point of an envelope's curve, in mmHg.
type Point struct {
	Cuff, Amplitude float64
}

// Peak returns the highest point of the curve, or the zero Point if it is empty.
func (e Envelope) Peak() Point {
	if len(e.Curve) == 0 {
		return Point{}
	}
	return e.Curve[e.peakIndex()]
}

func (e Envelope) peakIndex() int {
	top := 0
	for i, point := range e.Curve {
		if point.Amplitude > e.Curve[top].Amplitude {
			top = i
		}
	}
	return top
}

// Above returns the cuff pressure above the peak at which the curve has fallen
// to that share of the peak, or [ErrMissedSystolic] if it never does.
func (e Envelope) Above(ratio float64) (float64, error) { return e.cross(ratio, 1, ErrMissedSystolic) }

// Below returns the cuff pressure below the peak at which the curve has fallen
// to that share of the peak, or [ErrMissedDiastolic] if it never does.
func (e Envelope) Below(ratio float64) (float64, error) {
	return e.cross(ratio, -1, ErrMissedDiastolic)
}

// cross walks outwards from the peak. A shallow dip, from which the curve
// recovers, is not yet the flank.
func (e Envelope) cross(ratio float64, step int, missed error) (float64, error) {
	const deepestDip = 0.12 // of the peak
	peak := e.Peak().Amplitude
	level := ratio * peak
	cuff, err := 0.0, missed
	for i := e.peakIndex(); i+step >= 0 && i+step < len(e.Curve); i += step {
		a, b := e.Curve[i], e.Curve[i+step]
		if a.Amplitude >= level && b.Amplitude < level {
			cuff, err = a.Cuff+(b.Cuff-a.Cuff)*(a.Amplitude-level)/(a.Amplitude-b.Amplitude), nil
		}
		if b.Amplitude < level-deepestDip*peak {
			break
		}
	}
	return cuff, err
}
