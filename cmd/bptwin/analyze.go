package main

import (
	"errors"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bptwin/bptwin/controllers/oscillometry"
	"github.com/bptwin/bptwin/internal/report"
	"github.com/bptwin/bptwin/internal/trace"
)

type analyzeFlags struct {
	output outputFlags
	method methodFlag
	file   traceFlags
}

func init() { commands = append(commands, analyzeCommand) }

func analyzeCommand() *cobra.Command {
	var f analyzeFlags
	cmd := &cobra.Command{
		Use:   "analyze FILE",
		Short: "Read the blood pressure from a recording of a cuff",
		Long:  "Finds the sweep in a recording of cuff pressure, and reads it with the estimator that measure uses.",
		Example: `  bptwin analyze run.csv
  bptwin analyze run.csv --method slope --report run.html`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("analyze takes one recording: write it like 'bptwin analyze run.csv'")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.output.register(cmd)
	f.method.register(cmd)
	f.file.register(cmd)
	return cmd
}

func (f *analyzeFlags) run(cmd *cobra.Command, path string) error {
	estimator, err := f.method.estimator()
	if err != nil {
		return err
	}
	if err := f.output.check(); err != nil {
		return err
	}
	file, err := f.file.read(cmd, path, trace.Cuff)
	if err != nil {
		return err
	}
	cuff := oscillometry.Trace{Period: file.Period, Cuff: file.Samples}
	var artery []float64
	if r := file.Recording; r != nil {
		if cuff, err = oscillometry.BoardTrace(r.Board, "cuff", r.Values); err != nil {
			return err
		}
		artery = r.Named("true_artery")
	}

	analysis := oscillometry.Analyze(cuff, estimator)
	outcome := newReading(analysis.Result, slices.Max(cuff.Cuff), float64(len(cuff.Cuff))*cuff.Period)
	outcome.Warnings = append(outcome.Warnings, file.Warnings...)

	reportErr := f.output.writeReport(func() report.Page {
		page := outcome.page(cuff, artery, analysis)
		page.Source = report.Replayed
		page.Facts = []report.Fact{{Name: "file", Value: filepath.Base(path)}, {Name: "method", Value: f.method.name}}
		return page
	})
	printErr := outcome.print(cmd.OutOrStdout(), f.output.json)
	if reportErr != nil {
		return reportErr
	}
	return printErr
}
