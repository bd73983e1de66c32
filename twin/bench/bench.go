// Package bench gives the pump controllers of the artificial arm a patient to play.
package bench

import (
	"github.com/bptwin/bptwin/controllers/pump"
	"github.com/bptwin/bptwin/plant"
)

// Flow returns the controller of De Lazzari 2014, loaded with about a minute of
// the flow from the setup's heart.
func Flow(setup plant.Setup) (*pump.Flow, error) {
	const beats = 64
	cycles, err := setup.Ejections(beats)
	if err != nil {
		return nil, err
	}
	flow := &pump.Flow{Displacement: displacement(setup)}
	for _, cycle := range cycles {
		flow.Ejections = append(flow.Ejections, pump.Cycle(cycle))
	}
	return flow, nil
}

// Learner returns the learning controller, aimed at a typical beat of the
// setup's patient or recorded wave.
func Learner(setup plant.Setup) (*pump.Learner, error) {
	target, err := setup.TypicalBeat()
	if err != nil {
		return nil, err
	}
	return &pump.Learner{Target: pump.Cycle(target), Displacement: displacement(setup)}, nil
}

// displacement is the figure on the pump's rating plate, or 0 if the rig has no such pump.
func displacement(setup plant.Setup) float64 {
	volume, _ := setup.Number("gear_pump.displacement")
	return volume
}
