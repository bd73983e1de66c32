package main

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/hwbridge"
	"github.com/bptwin/bptwin/internal/recording"
	"github.com/bptwin/bptwin/internal/report"
	"github.com/bptwin/bptwin/twin"
)

// sessionFlags choose the board that a measuring command runs on.
type sessionFlags struct {
	setupFlags
	record string
}

func (f *sessionFlags) register(cmd *cobra.Command, rig string) {
	f.setupFlags.register(cmd, rig)
	cmd.Flags().StringVar(&f.record, "record", "", "write every sample to `FILE`, as CSV or .edf")
}

// session is one run on one board.
type session struct {
	board    hwbridge.Board
	twin     *twin.Board // nil unless the board is in this process
	source   report.Source
	header   recording.Header
	recorder *recording.Writer
}

// open returns a vented board at sample 0. The fields head its recording.
func (f *sessionFlags) open(cmd *cobra.Command, fields ...recording.Field) (*session, error) {
	setup, err := f.setup(cmd)
	if err != nil {
		return nil, err
	}
	board, err := twin.New(setup)
	if err != nil {
		return nil, err
	}
	s := &session{board: board, twin: board, source: report.Simulated, header: f.twinHeader(board)}
	s.header.Fields = append(s.header.Fields, fields...)
	if f.record != "" {
		if s.recorder, err = recording.Create(f.record, s.header); err != nil {
			return nil, err
		}
		s.watch(s.recorder.Write)
	}
	return s, nil
}

func (f *setupFlags) twinHeader(board *twin.Board) recording.Header {
	setup := board.Plant().Setup()
	header := recording.Header{Board: board.Describe(), Fields: []recording.Field{
		{Key: "rig", Value: setup.Rig.Name},
		{Key: "patient", Value: setup.Patient.Name},
		{Key: "seed", Value: strconv.FormatUint(setup.Seed, 10)},
	}}
	if changes := f.changes(); changes != nil {
		header.Fields = append(header.Fields, recording.Field{Key: "changes", Value: strings.Join(changes, " ")})
	}
	for _, signal := range board.Plant().Signals() {
		if signal.Recorded {
			header.Truth = append(header.Truth, recording.Column{Name: signal.Name, Unit: signal.Unit})
		}
	}
	return header
}

// watch has a function called with every sample, in the columns of s.header.
func (s *session) watch(watcher func(*recording.Sample) error) {
	signals := s.twin.Plant().Signals()
	var row recording.Sample
	s.twin.Watch(func(sample *twin.Sample) error {
		row.Time, row.Sensors, row.Actuators, row.Truth = sample.Time, sample.Sensors, sample.Actuators, row.Truth[:0]
		for i, signal := range signals {
			if signal.Recorded {
				row.Truth = append(row.Truth, sample.Truth[i])
			}
		}
		return watcher(&row)
	})
}

// run drives the board until the controller is done, and ends the session.
func (s *session) run(ctx context.Context, controller controllers.Controller) error {
	err := controllers.Run(ctx, s.board, controller)
	if s.recorder != nil {
		err = errors.Join(err, s.recorder.Close())
	}
	return failed(err)
}

// truth returns the true pressure that a result should have given, or nil if it is not known.
func (s *session) truth(result controllers.Result) *controllers.Pressure {
	if s.twin == nil {
		return nil
	}
	truth, ok := s.twin.Truth(result)
	if !ok {
		return nil
	}
	return &truth
}

// facts lists the recording's fields for a report.
func facts(header recording.Header) []report.Fact {
	var list []report.Fact
	for _, field := range header.Fields {
		list = append(list, report.Fact{Name: field.Key, Value: field.Value})
	}
	return list
}
