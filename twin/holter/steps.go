package holter

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/bptwin/bptwin/plant"
)

// step is one condition. Whatever it leaves out stays as the patient has it.
type step struct {
	Readings     int      `toml:"readings" default:"1" unit:"count" range:"1..10000" source:"assumed" about:"readings for which the step holds"`
	Rate         *float64 `toml:"rate" unit:"bpm" range:"25..260" source:"assumed" about:"heart rate; systole shortens with it"`
	SystoleRatio *float64 `toml:"systole_ratio" unit:"ratio" range:"0.15..4" source:"assumed" about:"systole ÷ diastole"`
	Preload      *float64 `toml:"preload" unit:"mmHg" range:"1..30" source:"assumed" about:"pressure in the left atrium"`
	Elastance    *float64 `toml:"elastance" unit:"mmHg/mL" range:"0.3..12" source:"assumed" about:"end-systolic elastance"`
	Resistance   *float64 `toml:"resistance" unit:"dyn·s/cm⁵" range:"150..12000" source:"assumed" about:"peripheral resistance"`
	Compliance   *float64 `toml:"compliance" unit:"mL/mmHg" range:"0.15..12" source:"assumed" about:"arterial compliance"`
	Systolic     *float64 `toml:"systolic" unit:"mmHg" range:"30..300" source:"assumed" about:"with diastolic: solve the patient for this pressure"`
	Diastolic    *float64 `toml:"diastolic" unit:"mmHg" range:"15..250" source:"assumed" about:"see systolic"`
}

// stepFor returns the step of a reading. The steps repeat.
func stepFor(steps []step, reading int) step {
	total := 0
	for _, s := range steps {
		total += s.Readings
	}
	reading %= total
	i := 0
	for ; reading >= steps[i].Readings; i++ {
		reading -= steps[i].Readings
	}
	return steps[i]
}

// apply changes the setup, and says how.
func (s step) apply(setup *plant.Setup) (about string, err error) {
	var changes []string
	if s.Rate != nil {
		if err := setup.SetPulse(*s.Rate); err != nil {
			return "", err
		}
		changes = append(changes, fmt.Sprintf("rate %.0f", *s.Rate))
	}
	for _, change := range []struct {
		key   string
		value *float64
	}{
		{"heart.systole_ratio", s.SystoleRatio},
		{"heart.preload", s.Preload},
		{"heart.elastance", s.Elastance},
		{"arteries.resistance", s.Resistance},
		{"arteries.compliance", s.Compliance},
	} {
		if change.value == nil {
			continue
		}
		if err := setup.SetNumber(change.key, *change.value); err != nil {
			return "", err
		}
		_, name, _ := strings.Cut(change.key, ".")
		changes = append(changes, fmt.Sprintf("%s %.4g", name, *change.value))
	}
	if s.Systolic != nil {
		if err := setup.SetPressure(*s.Systolic, *s.Diastolic); err != nil {
			return "", err
		}
		changes = append(changes, fmt.Sprintf("pressure %.0f/%.0f", *s.Systolic, *s.Diastolic))
	}
	return cmp.Or(strings.Join(changes, ", "), "unchanged"), nil
}
