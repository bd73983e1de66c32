package visual_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/oscillometry"
	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/twin"
	"github.com/bptwin/bptwin/visual"
)

// channel reads one channel of a 16-bit stereo WAV file, and its rate.
func channel(t *testing.T, wav []byte, which int) (samples []float64, rate float64) {
	t.Helper()
	const header = 44
	if string(wav[:4]) != "RIFF" || int(binary.LittleEndian.Uint32(wav[4:])) != len(wav)-8 || int(binary.LittleEndian.Uint32(wav[40:])) != len(wav)-header {
		t.Fatal("the WAV header does not match the file")
	}
	for i := header + 2*which; i < len(wav); i += 4 {
		samples = append(samples, math.Abs(float64(int16(binary.LittleEndian.Uint16(wav[i:]))))/32767)
	}
	return samples, float64(binary.LittleEndian.Uint32(wav[24:]))
}

// onsets returns the times at which a sound passes a level after a silence.
func onsets(samples []float64, rate, level float64) (times []float64) {
	const silence = 0.2 // s
	last := math.Inf(-1)
	for i, x := range samples {
		if at := float64(i) / rate; x > level {
			if at-last > silence {
				times = append(times, at)
			}
			last = at
		}
	}
	return times
}

func TestKorotkoffSoundsSpanTheTruePressure(t *testing.T) {
	const tolerance, audible = 6.0, 0.05 // mmHg; share of the loudest
	for _, patient := range []string{"healthy", "hypertensive", "hypotensive"} {
		for seed := range uint64(1) {
			setup, err := plant.NewSetup("arm", patient)
			if err != nil {
				t.Fatal(err)
			}
			setup.Seed = seed + 1
			var wav bytes.Buffer
			if err := visual.WriteSound(t.Context(), &wav, visual.Options{Setup: setup}); err != nil {
				t.Fatal(err)
			}
			board, err := twin.New(setup)
			if err != nil {
				t.Fatal(err)
			}
			var controller oscillometry.Controller
			if err := controllers.Run(t.Context(), board, &controller); err != nil {
				t.Fatal(err)
			}
			trace, sweep := controller.Trace(), controller.Results()[0]
			truth, _ := board.Truth(sweep)

			samples, rate := channel(t, wav.Bytes(), 0)
			top := float64(slices.Index(trace.Cuff, slices.Max(trace.Cuff))) * trace.Period
			taps := slices.DeleteFunc(onsets(samples, rate, audible*slices.Max(samples)), func(at float64) bool { return at < top })
			if len(taps) < 5 {
				t.Fatalf("%s: %d taps in the deflation", patient, len(taps))
			}
			first, last := trace.Cuff[int(taps[0]/trace.Period)], trace.Cuff[int(taps[len(taps)-1]/trace.Period)]
			t.Logf("%s, seed %d: %d taps; first %+.1f, last %+.1f mmHg from the truth", patient, setup.Seed, len(taps), first-truth.Systolic, last-truth.Diastolic)
			if math.Abs(first-truth.Systolic) > tolerance || math.Abs(last-truth.Diastolic) > tolerance {
				t.Errorf("%s, seed %d: sounds from %.0f to %.0f mmHg, and the truth is %v", patient, setup.Seed, first, last, truth)
			}
		}
	}
}
