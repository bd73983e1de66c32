package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/oscillometry"
	"github.com/bptwin/bptwin/internal/recording"
	"github.com/bptwin/bptwin/internal/report"
)

type measureFlags struct {
	session sessionFlags
	output  outputFlags
	method  methodFlag
	sweep   string
}

func init() { commands = append(commands, measureCommand) }

func measureCommand() *cobra.Command {
	var f measureFlags
	cmd := &cobra.Command{
		Use:   "measure",
		Short: "Take one blood pressure with a cuff",
		Long:  "Inflates a cuff, sweeps it past the artery's pressure, and prints the reading beside the truth.",
		Example: `  bptwin measure
  bptwin measure --patient elderly --method ratios
  bptwin measure --bp 150/95 --hr 72 --record run.csv --report run.html
  bptwin measure --fault leak@20s`,
		Args: noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.session.register(cmd, "arm")
	f.output.register(cmd)
	f.method.register(cmd)
	cmd.Flags().StringVar(&f.sweep, "sweep", "deflation", "`HOW` the cuff sweeps: deflation, steps or inflation")
	return cmd
}

func (f *measureFlags) run(cmd *cobra.Command) error {
	var controller oscillometry.Controller
	var err error
	if controller.Estimator, err = f.method.estimator(); err != nil {
		return err
	}
	if controller.Sweep, err = oscillometry.ParseSweep(f.sweep); err != nil {
		return err
	}
	if err := f.output.check(); err != nil {
		return err
	}
	s, err := f.session.open(cmd)
	if err != nil {
		return err
	}
	var artery []float64
	if column := slices.IndexFunc(s.header.Truth, func(c recording.Column) bool { return c.Name == "artery" }); column >= 0 && f.output.report != "" {
		s.watch(func(sample *recording.Sample) error {
			artery = append(artery, sample.Truth[column])
			return nil
		})
	}

	runErr := s.run(cmd.Context(), &controller)
	cuff := controller.Trace()
	if len(cuff.Cuff) == 0 {
		return runErr
	}
	duration := float64(len(cuff.Cuff)) * cuff.Period
	result := controllers.Result{To: duration}
	switch {
	case errors.Is(runErr, context.Canceled):
		result.Reason = "the run was interrupted, and the cuff vented"
	case runErr != nil:
		result.Reason = runErr.Error()
	default:
		result = controller.Results()[0]
	}
	outcome := newReading(result, slices.Max(cuff.Cuff), duration)
	outcome.Truth = s.truth(result)

	reportErr := f.output.writeReport(func() report.Page {
		page := outcome.page(cuff, artery, controller.Analysis())
		page.Source, page.Facts = s.source, append(facts(s.header), report.Fact{Name: "method", Value: f.method.name})
		return page
	})
	printErr := outcome.print(cmd.OutOrStdout(), f.output.json)
	if reportErr != nil {
		return reportErr
	}
	return printErr
}

// methodFlag chooses an estimator.
type methodFlag struct{ name string }

func (f *methodFlag) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.name, "method", "default", "`NAME` of the estimator: "+strings.Join(oscillometry.Methods(), ", "))
}

func (f *methodFlag) estimator() (oscillometry.Estimator, error) { return oscillometry.Method(f.name) }
