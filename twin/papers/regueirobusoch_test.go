package papers

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bptwin/bptwin/plant"
)

func TestTheTiltChannelFailsOnlyWhereItIsSpoilt(t *testing.T) {
	for name, test := range map[string]struct {
		changes map[string]float64
		failing []string
	}{
		"as built":     {},
		"poor filters": {map[string]float64{"pulse_channel.low_pass": 20, "leg_air.pulse_channel.high_pass": 1, "sensor.gain": 1.02}, []string{"total error", "lower corner", "upper corner", "settling time"}},
		"slow switch":  {map[string]float64{"multiplexer.settling": 3.5e-6}, []string{"total error"}},
	} {
		setup, err := plant.NewSetup("tilt", "healthy")
		if err != nil {
			t.Fatal(err)
		}
		for key, value := range test.changes {
			if err := setup.SetNumber(key, value); err != nil {
				t.Fatal(err)
			}
		}
		figures, err := tiltChannelFigures(t.Context(), setup)
		if err != nil {
			t.Fatal(err)
		}
		var failing []string
		for _, figure := range slices.DeleteFunc(figures, func(f Figure) bool { return f.Pass }) {
			failing = append(failing, figure.Name)
		}
		if diff := cmp.Diff(test.failing, failing); diff != "" {
			t.Errorf("%s: the figures that fail differ:\n%s", name, diff)
		}
	}
}
