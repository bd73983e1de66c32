package physics

import (
	"math"
	"testing"
)

func TestExpMatchesTheLibrary(t *testing.T) {
	for x := -720.0; x < 705; x += 0.0137 {
		if got, want := exp(x), math.Exp(x); math.Abs(got-want) > 1e-10*want {
			t.Fatalf("exp(%v) = %v, want %v", x, got, want)
		}
	}
	if !math.IsNaN(exp(math.NaN())) {
		t.Error("exp hides a NaN")
	}
}
