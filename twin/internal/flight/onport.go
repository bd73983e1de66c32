package flight

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/bptwin/bptwin/twin/candidate"
	"github.com/bptwin/bptwin/twin/emulator"
	"github.com/bptwin/bptwin/twin/internal/program"
)

// onPort serves the device to a program, in lock-step. The board never runs on
// by the wall clock, so the run repeats exactly; the watchdog ends a hang.
func onPort(ctx context.Context, c candidate.Candidate, d *device) (account, error) {
	const (
		forEver = 1000 * time.Hour
		// Once stopped, a board no longer waits, and this keeps it from flooding its host.
		coastingSpeed = 100
		lastWords     = 2 * time.Second
	)
	port, err := openPort(c.TCP)
	if err != nil {
		return account{}, err
	}
	var started atomic.Bool
	server := emulator.Server{
		Description: d.Describe(), Runs: 1, Faults: d.plan.Link, Seed: d.plan.Setup.Seed,
		Text: c.Text, Lockstep: true, Patience: forEver, Speed: coastingSpeed,
		StartRun: func() (emulator.Device, error) {
			started.Store(true)
			return d, nil
		},
	}
	serving, stop := context.WithCancel(ctx)
	defer stop()
	exited, exit := context.WithCancel(ctx)
	served := make(chan error, 1)
	go func() {
		err := server.Serve(serving, port)
		// The program may yet read the board's last words. Then the port goes,
		// as an unplugged one does, so that no read of it waits for ever.
		select {
		case <-exited.Done():
		case <-time.After(lastWords):
		}
		served <- errors.Join(err, port.Close())
	}()

	var said account
	said.results, said.broken = program.Run(ctx, c.Command, port.Name(), c.Kind == candidate.Continuous)
	if exit(); !started.Load() {
		stop() // otherwise the server reads the program's last words, and ends by itself
	}
	return said, <-served
}

func openPort(tcp bool) (*emulator.Port, error) {
	if !tcp {
		if port, err := emulator.OpenPTY(""); err == nil {
			return port, nil
		}
	}
	return emulator.Listen("tcp://127.0.0.1:0")
}
