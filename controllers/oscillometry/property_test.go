package oscillometry_test

import (
	"encoding/json"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/bptwin/bptwin/controllers/oscillometry"
)

// Whatever the cuff does, there is a sane reading or a reason, and never both.
func TestAnyTraceGivesAReadingOrAReason(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := usual()
		s.programme = programme{{0, rapid.Float64Range(0, 250).Draw(t, "start")}}
		for range rapid.IntRange(1, 6).Draw(t, "legs") {
			next := corner{s.programme.end().time + rapid.Float64Range(0.05, 30).Draw(t, "seconds"), rapid.Float64Range(-20, 300).Draw(t, "to")}
			s.programme = append(s.programme, next)
		}
		s.rate, s.pulse = rapid.Float64Range(20, 120).Draw(t, "rate"), rapid.Float64Range(20, 300).Draw(t, "pulse")
		s.size, s.noise = rapid.Float64Range(0, 30).Draw(t, "size"), rapid.Float64Range(0, 5).Draw(t, "noise")
		s.unevenness, s.seed = rapid.Float64Range(0, 0.4).Draw(t, "unevenness"), rapid.Uint64().Draw(t, "seed")
		count := rapid.SampledFrom([]float64{0.001, 0.4, 1, 10}).Draw(t, "count")
		trace := altered(s.trace(), func(_, p float64) float64 { return count * math.Round(p/count) })
		if rapid.Bool().Draw(t, "fused") {
			direct, band := tenBits(trace, nominalCorner, 1)
			trace = oscillometry.Fuse(direct, band, nominalCorner)
		}
		estimator, err := oscillometry.Method(rapid.SampledFrom(oscillometry.Methods()).Draw(t, "method"))
		if err != nil {
			t.Fatal(err)
		}
		a := oscillometry.Analyze(trace, estimator)
		if (a.Reading == nil) == (a.Reason == "") {
			t.Fatalf("reading %v, reason %q", a.Reading, a.Reason)
		}
		if p := a.Reading; p != nil && (p.Diastolic > p.Mean || p.Mean > p.Systolic || p.Pulse <= 0) {
			t.Fatalf("reading %v", p)
		}
		if _, err := json.Marshal(a); err != nil {
			t.Fatalf("a number is not finite: %v", err)
		}
	})
}

// The size of the pulse may not bias the reading. Its level moves it, by a
// twentieth more for systolic, since the envelope's tail stretches with pressure.
func TestReadingFollowsTheLevelAndIgnoresTheGain(t *testing.T) {
	want, _ := read(t, usual().trace())
	rapid.Check(t, func(t *rapid.T) {
		shift := rapid.Float64Range(-10, 100).Draw(t, "shift")
		s := usual()
		s.systolic, s.diastolic, s.programme = s.systolic+shift, s.diastolic+shift, deflation(160+shift, 50+shift)
		s.size, s.noise, s.rate, s.seed = rapid.Float64Range(1, 7).Draw(t, "size"), 0.01, 100, rapid.Uint64().Draw(t, "seed")
		got := oscillometry.Analyze(s.trace(), nil).Reading
		if got == nil || math.Abs(got.Systolic-1.05*shift-want.Systolic) > 1 || math.Abs(got.Diastolic-shift-want.Diastolic) > 1 {
			t.Fatalf("read %v, want %v moved by %.1f", got, want, shift)
		}
	})
}
