// Bptwin is a digital twin of blood-pressure rigs. Run it with --help for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// commands makes each command. A command's own file adds it.
var commands []func() *cobra.Command

func main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	// The first signal ends the run in good order. A second one ends the program at once.
	context.AfterFunc(ctx, stop)

	err := rootCommand().ExecuteContext(ctx)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errReported):
		return 1
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "bptwin: interrupted")
		return 1
	}
	fmt.Fprintln(os.Stderr, "bptwin:", err)
	if errors.As(err, &runError{}) {
		return 1
	}
	return 2
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "bptwin",
		Short: "A digital twin of blood-pressure rigs",
		Long: `bptwin simulates blood-pressure rigs and their patients, and poses as their hardware.
A controller runs the same on the twin and on a real board.

Exit status: 0 done; 1 no valid reading, a failed check or a lost board; 2 bad usage or unreadable input.`,
		Example: `  bptwin measure --patient hypertensive --report run.html
  bptwin analyze recording.csv
  bptwin list`,
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,

		PersistentPreRunE: checkOutputs,
	}
	root.SetFlagErrorFunc(explainFlagError)
	for _, command := range commands {
		root.AddCommand(command())
	}
	completeFlags(root)
	return root
}
