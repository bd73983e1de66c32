package physics_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/bptwin/bptwin/physics"
)

// transferOfTube drives the near end at a frequency, with a resistance at the
// far end, and returns the far pressure over the near one.
func transferOfTube(tube physics.Tube, load, frequency float64) complex128 {
	const dt, settle, measure = 0.001, 3000, 2000
	line := tube.Line(dt)
	reflection := (load - line.Impedance) / (load + line.Impedance)
	var s physics.LineState
	var sum complex128
	for i := range settle + measure {
		phase := 2 * math.Pi * frequency * float64(i) * dt
		if i >= settle {
			sum += cmplx.Rect((1+reflection)*s.AtFar, -phase)
		}
		line.Step(&s, math.Cos(phase)-s.AtNear, reflection*s.AtFar, dt)
	}
	return sum * 2 / measure
}

// telegrapher solves the same tube from its inertance, friction and Kelvin–Voigt
// wall, in SI units, and returns γ·length and the impedance in mmHg·s/mL.
func telegrapher(tube physics.Tube, frequency float64) (propagation, impedance complex128) {
	radius, thickness := tube.Bore/2000, tube.Thickness/1000
	area, jw := math.Pi*radius*radius, complex(0, 2*math.Pi*frequency)
	series := jw*complex(tube.Density*1000/area, 0) + complex(8*tube.Viscosity/1000/(area*radius*radius), 0)
	shunt := jw * complex(2*area*radius/(tube.Modulus*1e6*thickness), 0) / (1 + jw*complex(tube.Retardation, 0))
	return cmplx.Sqrt(series*shunt) * complex(tube.Length/100, 0), cmplx.Sqrt(series/shunt) / 133.322e6
}

func TestTubeMatchesTheTelegraphersEquation(t *testing.T) {
	tubes := map[string]physics.Tube{
		"the bench's": {Length: 25, Bore: 4.5, Thickness: 0.5, Modulus: 1, Retardation: 0.006, Density: 1, Viscosity: 1},
		"long, wide":  {Length: 80, Bore: 8, Thickness: 1, Modulus: 1.5, Retardation: 0.002, Density: 1.1, Viscosity: 3.5},
	}
	for name, tube := range tubes {
		matched := tube.Line(0.001).Impedance
		for _, frequency := range []float64{1, 2, 3} {
			within := func(what string, got, want float64) {
				t.Logf("%s, %g Hz: %s is off by %.2f %%", name, frequency, what, 100*(got/want-1))
				if math.Abs(got/want-1) > 0.02 {
					t.Errorf("%s tube at %g Hz: %s is %.4g, want %.4g", name, frequency, what, got, want)
				}
			}
			propagation, impedance := telegrapher(tube, frequency)
			pass := transferOfTube(tube, matched, frequency)
			within("wave speed", imag(propagation)/-cmplx.Phase(pass), 1)
			within("what survives a pass", cmplx.Abs(pass), math.Exp(-real(propagation)))
			for _, load := range []float64{3 * matched, 1e9} {
				want := 1 / (cmplx.Cosh(propagation) + impedance/complex(load, 0)*cmplx.Sinh(propagation))
				within("the reflected swing", cmplx.Abs(transferOfTube(tube, load, frequency)), cmplx.Abs(want))
			}
		}
	}
}
