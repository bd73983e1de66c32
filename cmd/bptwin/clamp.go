package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/bptwin/bptwin/controllers/clamp"
	"github.com/bptwin/bptwin/internal/report"
)

type clampFlags struct {
	session    sessionFlags
	output     outputFlags
	controller clamp.Controller

	duration, maxPressed, rest span
	summary, realTime          bool
}

const lockTime = 20 * time.Second // at most

func init() { commands = append(commands, clampCommand) }

func clampCommand() *cobra.Command {
	f := clampFlags{duration: span(time.Minute), rest: span(clamp.DefaultRest)}
	cmd := &cobra.Command{
		Use:   "clamp",
		Short: "Follow the pressure beat by beat, with a volume clamp on a finger",
		Long: "Finds the unloaded volume of a finger's arteries, holds them at it, and prints each beat beside the truth.\n" +
			"The report shows the wave, the errors, the set point, and the servo's step response and margins.",
		Example: `  bptwin clamp
  bptwin clamp --wave arterial.csv --duration 90s --report clamp.html
  bptwin clamp --gain 3 --summary
  bptwin clamp --fault vasoconstriction@25s --no-recalibration
  bptwin clamp --set finger.model=lame-constant --report lame.html`,
		Args: noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.session.register(cmd, "finger")
	f.output.register(cmd)
	c, flags, gains := &f.controller, cmd.Flags(), clamp.DefaultGains()
	flags.Var(&f.duration, "duration", "length of the run")
	flags.BoolVar(&f.summary, "summary", false, "print the summary alone, without each beat")
	flags.BoolVar(&f.realTime, "real-time", false, "run the twin no faster than the clock, to watch the beats come")
	flags.Float64Var(&c.Gain, "gain", 1, "multiply all three gains by `FACTOR`")
	flags.Float64Var(&c.Gains.Proportional, "kp", gains.Proportional, "proportional `GAIN`, in mmHg for each mmHg across the wall")
	flags.Float64Var(&c.Gains.Integral, "ki", gains.Integral, "integral `GAIN`, in 1/s")
	flags.Float64Var(&c.Gains.Derivative, "kd", gains.Derivative, "derivative `GAIN`, in s")
	flags.BoolVar(&c.NoBackOff, "no-back-off", false, "keep the gains when the servo rings")
	flags.BoolVar(&c.NoRecalibration, "no-recalibration", false, "keep the first set point")
	flags.Float64Var(&c.SetPointOffset, "set-point-offset", 0, "clamp a volume that is larger by this `SHARE` of the artery's range, like 0.1 or -0.1")
	flags.Float64Var(&c.HandHeight, "hand-height", 0, "height of the hand above the heart in `CM`, for a board with no height sensor")
	flags.BoolVar(&c.NoHeightCorrection, "no-height-correction", false, "give the pressure at the finger, not at heart level")
	flags.Var(&f.maxPressed, "max-pressed", "rest the finger after this long under pressure (default: nine tenths of the board's limit)")
	flags.Var(&f.rest, "rest", "length of that rest")
	return cmd
}

func (f *clampFlags) run(cmd *cobra.Command) error {
	if err := f.recallSettings(cmd.Flags()); err != nil {
		return err
	}
	c := &f.controller
	c.Duration, c.MaxPressed, c.Rest = time.Duration(f.duration), time.Duration(f.maxPressed), time.Duration(f.rest)
	if c.Gain == 0 || c.Gains == (clamp.Gains{}) {
		return errors.New("a servo with no gain holds nothing: give --gain, and one of --kp and --ki, a value above 0")
	}
	if c.MaxPressed > 0 && c.MaxPressed < lockTime {
		return fmt.Errorf("--max-pressed %v would rest the finger before the clamp has locked: allow at least %v", c.MaxPressed, lockTime)
	}
	if f.realTime && f.session.port != "" {
		return errors.New("--real-time slows the twin in this process, and a board on a --port keeps its own time: leave it out")
	}
	if err := errors.Join(c.Validate(), f.output.check()); err != nil {
		return err
	}
	s, err := f.session.open(cmd, clampSettings(cmd.Flags()))
	if err != nil {
		return err
	}
	if err := f.checkBoard(cmd, s); err != nil {
		return errors.Join(err, s.close())
	}
	run := newClampRun(c, s, f.output.report != "")
	if f.realTime {
		run.began = time.Now()
	}
	if !f.output.json && !f.summary {
		var terminal io.Writer
		if (f.realTime || f.session.port != "") && term.IsTerminal(int(os.Stderr.Fd())) {
			terminal = os.Stderr
		}
		run.printer = newBeatPrinter(cmd.OutOrStdout(), terminal, s.twin != nil)
	} else {
		s.showStatus()
	}
	runErr := s.run(cmd.Context(), run)
	if errors.Is(runErr, context.Canceled) {
		runErr = errors.New("the run was interrupted, and the cuff vented")
	}
	outcome := run.finish(runErr)

	reportErr := f.output.writeReport(func() report.Page { return run.page(outcome) })
	printErr := outcome.print(cmd.OutOrStdout(), f.output.json)
	if reportErr != nil {
		return reportErr
	}
	return printErr
}

// checkBoard makes a board that will not do a matter of usage, not a failed run.
func (f *clampFlags) checkBoard(cmd *cobra.Command, s *session) error {
	board := s.board.Describe()
	if _, err := board.Sensor("height"); err == nil && cmd.Flags().Changed("hand-height") {
		return fmt.Errorf("the %s board measures the hand's height itself: leave out --hand-height (on the twin, --set finger.elevation=%g moves the hand)",
			board.Rig, f.controller.HandHeight)
	}
	return f.controller.Start(board)
}
