package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/bptwin/bptwin/twin/preflight"
)

type preflightFlags struct {
	setup             setupFlags
	study             studyFlags
	cases, tolerances []string
	list              bool
}

func init() { commands = append(commands, preflightCommand) }

func preflightCommand() *cobra.Command {
	var f preflightFlags
	cmd := &cobra.Command{
		Use:   "preflight",
		Short: "Run a controller through every fault before it touches hardware",
		Long: `Runs a controller through every fault of the rig and its link, at several moments, and through the
corners of the rig's tolerances. Each run is judged on the twin's truth: limits, venting, no confident
wrong number, recovery and the margin for delay. Each failure comes with the command that replays it.`,
		Example: `  bptwin preflight --rig finger
  bptwin preflight --exec 'python3 docs/examples/monitor.py' --junit preflight.xml
  bptwin preflight --case frozen-sensor@20% --report case.html`,
		Args: noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.setup.registerPatient(cmd)
	f.study.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.setup.rig, "rig", "arm", "preset `NAME` or TOML file of the rig")
	flags.StringArrayVar(&f.cases, "case", nil, "run only this case, fault or group, by `NAME`; may be repeated")
	flags.StringArrayVar(&f.tolerances, "tolerance", nil, "how far a parameter may be off either way, as `KEY=PERCENT`; may be repeated")
	flags.BoolVar(&f.list, "list", false, "list the cases, and run none")
	return cmd
}

func (f *preflightFlags) run(cmd *cobra.Command) error {
	study, err := f.plan(cmd)
	if err != nil {
		return err
	}
	cases, err := study.List()
	switch {
	case err != nil && f.cases != nil && listsWithoutCases(study):
		return fmt.Errorf("%w; 'bptwin preflight --list' shows every case", err)
	case err != nil:
		return err
	case f.list:
		return f.printList(cmd, cases)
	case f.study.record != "" && len(cases) != 1:
		return errors.New("--record takes one run: choose it with --case, as a replay command does")
	}
	replay := func(name string) string { return f.study.replay(cmd, []string{"case"}, "--case", name) }
	replayed := f.study.tape(replay(cases[0].Name))
	if len(cases) == 1 {
		study.Watch = replayed.watch
	}
	var finished func()
	study.Progress, finished = lazyProgress("pre-flight")
	result, err := study.Run(cmd.Context())
	finished()
	if err = errors.Join(err, replayed.close()); err != nil {
		return failed(err)
	}
	outcome := preflightOutcome{Result: result, study: study, replay: replay}
	return verdict(result.Pass,
		outcome.print(cmd.OutOrStdout(), f.study.output.json),
		f.study.writeJUnit("preflight", outcome.junit()),
		f.study.output.writeReport(outcome.page(replayed)))
}

// listsWithoutCases says whether --case is all that can be wrong with a study.
func listsWithoutCases(study preflight.Study) bool {
	study.Cases = nil
	_, err := study.List()
	return err == nil
}

func (f *preflightFlags) plan(cmd *cobra.Command) (study preflight.Study, err error) {
	study = preflight.Study{Cases: f.cases, Workers: f.study.workers, Tolerances: map[string]float64{}}
	if err := f.study.check(f.study.exec != ""); err != nil {
		return study, err
	}
	for _, text := range f.tolerances {
		key, value, _ := strings.Cut(text, "=")
		percent, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(value), "%")), 64)
		if err != nil {
			return study, fmt.Errorf("--tolerance %s has no percentage: write it like --tolerance pump.free_flow=30", text)
		}
		study.Tolerances[strings.TrimSpace(key)] = percent / 100
	}
	if study.Setup, err = f.setup.setup(cmd); err != nil {
		return study, err
	}
	study.Candidate, err = f.study.candidate(study.Setup.Rig.Kind(), f.study.controller, f.study.exec)
	return study, err
}

func (f *preflightFlags) printList(cmd *cobra.Command, cases []preflight.Case) error {
	if f.study.output.json {
		return printJSON(cmd.OutOrStdout(), map[string][]preflight.Case{"cases": cases})
	}
	w := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, c := range cases {
		fmt.Fprintf(w, "%s\t%s\t%s\n", c.Group, c.Name, c.About)
	}
	return w.Flush()
}
