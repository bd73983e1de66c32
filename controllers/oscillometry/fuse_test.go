package oscillometry_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bptwin/bptwin/controllers/oscillometry"
)

const nominalCorner = 0.5 // Hz

// tenBits returns both channels of a 10-bit board. Its band channel spans ±6 mmHg.
func tenBits(truth oscillometry.Trace, corner, gain float64) (direct oscillometry.Trace, band []float64) {
	random := rand.New(rand.NewPCG(5, 5))
	convert := func(value, count float64) float64 { return count * math.Round(value/count+0.3*random.NormFloat64()) }
	slow := 0.0
	for _, p := range truth.Cuff {
		slow += (p - slow) * (1 - math.Exp(-2*math.Pi*corner*truth.Period))
		band = append(band, min(max(convert(gain*(p-slow)+0.2, 0.012), -6), 6))
	}
	return altered(truth, func(_, p float64) float64 { return convert(p, 0.41) }), band
}

// errorBetween is the SD of a trace's error over a span of time.
func errorBetween(got, want oscillometry.Trace, from, to float64) float64 {
	var errors []float64
	for i := int(from / got.Period); i < int(to/got.Period); i++ {
		errors = append(errors, got.Cuff[i]-want.Cuff[i])
	}
	return stat.StdDev(errors, nil)
}

func TestFuseRecoversWhatTheConverterLost(t *testing.T) {
	for name, p := range map[string]programme{
		"deflation": deflation(160, 50),
		"steps":     idle().to(160, 22).steps(50, 2.3).dump(),
		"inflation": idle().to(170, 4).dump(),
	} {
		s := usual()
		s.programme, s.noise, s.size, s.rate = p, 0, 1.5, 500
		truth := s.trace()
		want, _ := read(t, truth)
		for _, corner := range []float64{0.75 * nominalCorner, nominalCorner, 1.25 * nominalCorner} {
			direct, band := tenBits(truth, corner, 1.05)
			fused := oscillometry.Fuse(direct, band, nominalCorner)
			before, after := errorBetween(direct, truth, 11, 40), errorBetween(fused, truth, 11, 40)
			if after > before/2.5 {
				t.Errorf("%s, corner %v Hz: error %.3f mmHg, against %.3f of the direct channel", name, corner, after, before)
			}
			if got, _ := read(t, fused); distance(got, want) > 1 {
				t.Errorf("%s, corner %v Hz: %+v, want %+v", name, corner, got, want)
			}
		}
	}
}

func TestFuseSurvivesADeadBandChannel(t *testing.T) {
	truth := usual().trace()
	direct, band := tenBits(truth, nominalCorner, 1)
	for i := len(band) / 2; i < len(band); i++ {
		band[i] = 0.3
	}
	if after := errorBetween(oscillometry.Fuse(direct, band, nominalCorner), truth, 11, 40); after > 0.2 {
		t.Errorf("error %.2f mmHg", after)
	}
}

func TestFuseHidesNoFrozenSensor(t *testing.T) {
	direct, band := tenBits(usual().trace(), nominalCorner, 1)
	for i := int(25 / direct.Period); i < len(band); i++ {
		direct.Cuff[i] = direct.Cuff[i-1]
	}
	if a := oscillometry.Analyze(oscillometry.Fuse(direct, band, nominalCorner), nil); !strings.Contains(a.Reason, "frozen") {
		t.Errorf("reading %v, reason %q", a.Reading, a.Reason)
	}
}
