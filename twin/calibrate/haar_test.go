package calibrate

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

func TestHaarKeepsTheSumOfSquares(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(8, 15).Draw(t, "means") << rapid.IntRange(0, 5).Draw(t, "scales")
		values := rapid.SliceOfN(rapid.Float64Range(-100, 100), n, n).Draw(t, "values")
		want := floats.Norm(values, 2)
		if got := floats.Norm(slices.Concat(haar(values)...), 2); math.Abs(got-want) > 1e-9*(1+want) {
			t.Fatalf("the norm went from %g to %g", want, got)
		}
	})
}

func TestScatterIsLocal(t *testing.T) {
	values := make([]float64, 1001)
	for i := range 100 {
		values[i] = float64(1 - 2*(i%2))
	}
	scales := haar(values)
	scatter(scales, 5, 0.01)
	if loud, quiet, coarse := scales[0][20], scales[0][300], scales[3][2]; math.Abs(loud-math.Sqrt2) > 1e-12 || quiet != 0.01 || coarse != 0.01 {
		t.Errorf("in the burst %g, after it %g, and at a coarser scale %g", loud, quiet, coarse)
	}
}
