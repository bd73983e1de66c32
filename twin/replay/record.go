package replay

import (
	"github.com/bptwin/bptwin/hwbridge"
	"github.com/bptwin/bptwin/internal/recording"
)

// Recorder is a board that writes down what its host sees and commands.
type Recorder struct {
	hwbridge.Board
	writer *recording.Writer
}

// Record returns a board that acts as the given one, which must be at sample 0,
// and records the run for [Open] and `bptwin analyze`: as EDF+ if path ends in
// .edf, and as CSV otherwise. It writes as the run goes.
func Record(board hwbridge.Board, path string) (*Recorder, error) {
	d := board.Describe()
	writer, err := recording.Create(path, recording.Header{Board: d, Fields: []recording.Field{{Key: "rig", Value: d.Rig}}})
	if err != nil {
		return nil, err
	}
	tap := recording.NewTap(board)
	tap.Watch(writer.Write)
	return &Recorder{tap, writer}, nil
}

// Close ends the recording. It leaves the board as it is.
func (r *Recorder) Close() error { return r.writer.Close() }
