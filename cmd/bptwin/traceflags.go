package main

import (
	"github.com/spf13/cobra"

	"github.com/bptwin/bptwin/internal/trace"
)

// traceFlags settle what a file of samples leaves open.
type traceFlags struct{ options trace.Options }

func (f *traceFlags) register(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	flags.Float64Var(&o.Rate, "rate", 0, "samples a second in the file, in `HZ`")
	flags.StringVar(&o.Column, "column", "", "the file's column of pressure, as `N|NAME`, from 1")
	flags.Float64Var(&o.Offset, "offset", 0, "`X` in mmHg = (value − X)·K")
	flags.Float64Var(&o.Scale, "scale", 0, "`K` in mmHg = (value − X)·K")
}

// read reads one pressure from a file, and says what it assumed.
func (f *traceFlags) read(cmd *cobra.Command, path string, want trace.Kind) (*trace.Trace, error) {
	options := f.options
	options.Want = want
	file, err := trace.Read(path, options)
	if err != nil {
		return nil, err
	}
	for _, note := range file.Assumed {
		cmd.PrintErrln("Note:", note)
	}
	return file, nil
}
