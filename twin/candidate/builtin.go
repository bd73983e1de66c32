package candidate

import (
	"fmt"
	"strings"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/oscillometry"
	"github.com/bptwin/bptwin/internal/suggest"
)

// Names lists the built-in controllers of a kind of rig. The first is "default".
func Names(rig string) []string {
	var names []string
	for _, c := range builtins(rig) {
		names = append(names, c.Name)
	}
	return names
}

// Builtin returns one of the controllers in [Names].
func Builtin(rig, name string) (Candidate, error) {
	for _, c := range builtins(rig) {
		if strings.EqualFold(c.Name, name) {
			return c, nil
		}
	}
	return Candidate{}, fmt.Errorf("the %s rig: %w", rig, suggest.Unknown("controller", name, Names(rig)))
}

func builtins(rig string) []Candidate {
	switch rig {
	case "arm", "wrist":
		return monitors()
	}
	return nil
}

// monitors are the oscillometric controller with each estimator, then with each other sweep.
func monitors() []Candidate {
	var list []Candidate
	add := func(name string, settings oscillometry.Controller) {
		list = append(list, Candidate{Name: name, Kind: Intermittent, New: func() controllers.Controller { return new(settings) }})
	}
	for _, name := range oscillometry.Methods() {
		estimator, _ := oscillometry.Method(name) // it knows the names that it lists
		add(name, oscillometry.Controller{Estimator: estimator})
	}
	for _, sweep := range []oscillometry.Sweep{oscillometry.SweepSteps, oscillometry.SweepInflation} {
		add(string(sweep), oscillometry.Controller{Sweep: sweep})
	}
	return list
}
