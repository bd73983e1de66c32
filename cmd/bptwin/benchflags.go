package main

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/pump"
	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/twin/bench"
)

const smallChamber = "outlet.compliance=0.4" // as the rig bench-stiff has it

// shrinkChamber readies the simulated preset bench for the learning controller,
// whose pump cannot swing the paper's large chamber as fast as a real pulse. It
// leaves any other rig alone, and a chamber that the user chose.
func (f *sessionFlags) shrinkChamber(cmd *cobra.Command) (shrunk bool) {
	chosen := func(text string) bool { return strings.Contains(strings.ToLower(text), "outlet.compliance") }
	if !f.simulated() || !strings.EqualFold(f.rig, "bench") || slices.ContainsFunc(f.sets, chosen) {
		return false
	}
	f.sets = append(f.sets, smallChamber)
	cmd.PrintErrf("Note: a real pulse needs a smaller chamber than the paper's, so this run has --set %s\n", smallChamber)
	return true
}

// pulsed returns a cuff's controller with, on a bench, the pump playing the
// patient beneath it. It closes the session if it fails.
func (f *sessionFlags) pulsed(cmd *cobra.Command, s *session, meter controllers.Meter) (controllers.Meter, error) {
	const settle = 12 * time.Second
	if s.header.Board.Rig != "bench" {
		return meter, nil
	}
	setup, err := f.played(cmd, s)
	if err != nil {
		return nil, errors.Join(err, s.close())
	}
	learner, err := bench.Learner(setup)
	if err != nil {
		return nil, errors.Join(err, s.close())
	}
	return &pump.Under{Pump: learner, Monitor: meter, Settle: settle}, nil
}

// played returns the setup whose patient a pump is to play, on whatever board.
func (f *sessionFlags) played(cmd *cobra.Command, s *session) (plant.Setup, error) {
	if s.twin != nil {
		return s.twin.Plant().Setup(), nil
	}
	return f.setup(cmd)
}
