package plant_test

import (
	"testing"

	"github.com/bptwin/bptwin/plant"
)

func TestThePulseGrowsAndTheMeanFallsFromArmToFinger(t *testing.T) {
	truth := func(rig string, temperature float64) plant.Pressure {
		setup, err := plant.NewSetup(rig, "healthy")
		if err == nil {
			err = setup.SetNumber("finger.temperature", temperature)
		}
		if err != nil {
			t.Fatal(err)
		}
		p, err := plant.New(setup)
		if err != nil {
			t.Fatal(err)
		}
		actuators, sensors := make([]float64, len(p.Wiring().Actuators)), make([]float64, len(p.Wiring().Sensors))
		for p.Time() < 10 {
			if err := p.Step(actuators, sensors); err != nil {
				t.Fatal(err)
			}
		}
		pressure, _ := p.Truth("", 1, 9)
		return pressure
	}
	arm, warm, cold := truth("arm", 32), truth("finger", 32), truth("finger", 18)
	t.Logf("arm %.1f, finger %.1f, cold finger %.1f", arm, warm, cold)
	if drop := arm.Mean - warm.Mean; drop < 2 || drop > 12 {
		t.Errorf("the mean falls by %.1f mmHg, want 2 to 12", drop)
	}
	pulse := func(p plant.Pressure) float64 { return p.Systolic - p.Diastolic }
	if !(pulse(arm) < pulse(warm) && pulse(warm) < pulse(cold)) {
		t.Error("the pulse must grow towards the finger, and more in a cold one")
	}
}
