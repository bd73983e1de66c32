package main

import (
	"slices"
	"testing"
)

func TestInflationsAreCountedWithoutSpikes(t *testing.T) {
	level := func(mmHg float64, samples int) []float64 { return slices.Repeat([]float64{mmHg}, samples) }
	run := slices.Concat(level(0, 50), level(300, 2), level(0, 50), level(160, 50), level(0, 2), level(160, 50), level(50, 50), level(190, 50))
	if one, two := inflations(run), inflations(slices.Concat(run, run)); one != 1 || two != 2 {
		t.Errorf("counted %d and %d, want 1 and 2", one, two)
	}
}
