package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/bptwin/bptwin/internal/suggest"
)

// An error from a command means bad usage or unreadable input, and exit
// status 2, unless it is one of the two below.

// errReported gives exit status 1 after the command has printed its outcome.
var errReported = errors.New("the outcome is a failure")

// runError gives exit status 1: the input was sound, but the run failed.
type runError struct{ error }

func (e runError) Unwrap() error { return e.error }

// failed marks an error, unless it is nil, as a runError.
func failed(err error) error {
	if err == nil {
		return nil
	}
	return runError{err}
}

func explainFlagError(cmd *cobra.Command, err error) error {
	var unknown *pflag.NotExistError
	if errors.As(err, &unknown) {
		var names []string
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
		err = fmt.Errorf("%w: the nearest is --%s", err, suggest.Nearest(unknown.GetSpecifiedName(), names))
	}
	return fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath())
}

// noArguments is cobra.NoArgs with a remedy.
func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%s takes only flags, not %q: see '%s --help'", cmd.Name(), args[0], cmd.CommandPath())
	}
	return nil
}
