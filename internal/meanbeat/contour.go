package meanbeat

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Landmarks are the points of a beat's systolic rise.
type Landmarks struct {
	Foot      float64 // where the tangent to the upstroke meets the lowest pressure before it, s
	Steepest  float64 // s
	Peak      float64 // s
	Low, High float64 // the pressure before the upstroke, and at the peak
}

// Landmarks finds them.
func (w Wave) Landmarks() Landmarks {
	const width = 0.008 // s
	values, slope := w.Values(), w.Slope(width).Values()
	up, top := floats.MaxIdx(slope[:Points/2]), floats.MaxIdx(values)
	l := Landmarks{Steepest: Vertex(slope, up) * w.Step(), Peak: Vertex(values, top) * w.Step(), Low: slices.Min(values[:up+1]), High: values[top]}
	l.Foot = l.Steepest - (w.At(l.Steepest)-l.Low)/slope[up]
	return l
}

// Augmentation is the augmentation index of an aortic beat: the step from the
// systolic shoulder to the peak, as a share of the pulse pressure. It is
// negative if the peak comes first. The shoulder is where the curvature eases
// after the upstroke has rounded off.
func (w Wave) Augmentation() float64 {
	const (
		width   = 0.012 // s
		systole = 0.28  // s from the foot, past which a bend is the notch
	)
	l, bend := w.Landmarks(), w.Slope(width).Slope(width).Values()
	i, last := int(l.Steepest/w.Step())+1, min(int((l.Foot+min(systole, 0.4*w.Period))/w.Step()), Points-1)
	for i < last && bend[i+1] < bend[i] {
		i++
	}
	for i < last && bend[i+1] >= bend[i] {
		i++
	}
	shoulder := Vertex(bend, i) * w.Step()
	index := (l.High - w.At(shoulder)) / (l.High - l.Low)
	if shoulder > l.Peak {
		return -index
	}
	return index
}
