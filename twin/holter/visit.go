package holter

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/ambulatory"
	"github.com/bptwin/bptwin/controllers/pump"
	"github.com/bptwin/bptwin/hwbridge"
	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/twin/bench"
)

// pause is how long the pump stands still between the conditions of an external monitor.
const pause = 10 * time.Second

// visit is the controller of one reading: the pump, the monitor, or both.
type visit struct {
	reading Reading
	setup   plant.Setup
	pump    pump.Controller     // nil on a patient
	monitor *ambulatory.Monitor // nil if it is external
	meter   controllers.Meter   // whatever takes the blocks
	lead    time.Duration       // from the visit's start to the reading's time on the schedule
	pumpFor time.Duration       // under an external monitor
	began   float64             // s on the board's clock; −1 before the first step
}

func (r *run) visit(ctx context.Context, index int) (*visit, error) {
	c, err := r.condition(ctx, index)
	if err != nil {
		return nil, fmt.Errorf("reading %d of programme %s: %w", index+1, r.Programme.Name, err)
	}
	due := r.due[index]
	interval := r.Schedule.Interval(due)
	v := &visit{setup: c.setup, reading: Reading{
		Time: due, Interval: interval, Asleep: r.Schedule.Asleep(due), Condition: c.about, LeftOut: c.leftOut,
	}}
	switch {
	case !r.onBench():
	case r.Programme.Learns():
		v.pump, err = bench.Learner(c.setup)
	default:
		v.pump, err = bench.Flow(c.setup)
	}
	if err != nil {
		return nil, err
	}
	if r.External {
		v.meter, v.pumpFor = v.pump, interval-pause
		v.reading.Time += interval / 2
		return v, nil
	}
	v.monitor = &ambulatory.Monitor{Schedule: r.Schedule, Retries: r.Retries, Cuff: r.Cuff}
	if v.meter = v.monitor; v.pump != nil {
		v.lead = r.Programme.file.Lead
		v.meter = &pump.Under{Pump: v.pump, Monitor: v.monitor, Settle: v.lead}
	}
	return v, nil
}

// Start implements controllers.Controller.
func (v *visit) Start(board hwbridge.Description) error {
	v.began = -1
	return v.meter.Start(board)
}

// Step implements controllers.Controller.
func (v *visit) Step(in *controllers.Input, out *controllers.Output) (done bool, err error) {
	if v.began < 0 {
		v.began = in.Time(0)
	}
	done, err = v.meter.Step(in, out)
	done = done || v.monitor == nil && in.Time(0) >= v.began+v.pumpFor.Seconds()
	if done && v.pump != nil {
		v.pump.Stop(out)
	}
	return done, err
}

// outcome returns the reading of a visit that has ended, and the span that it describes.
func (v *visit) outcome(runErr error) (Reading, controllers.Result) {
	reading := v.reading
	var result controllers.Result
	switch {
	case runErr != nil:
		reading.Reason = runErr.Error()
		return reading, result
	case v.monitor == nil:
		result.From, result.To = v.began+v.pumpFor.Seconds()/2, v.began+v.pumpFor.Seconds()
	default:
		result = v.meter.Results()[0]
		reading.Measured, reading.Reason, reading.Warnings, reading.Tries = result.Reading, result.Reason, result.Warnings, v.monitor.Tries()[0]
	}
	if v.pump == nil {
		return reading, result
	}
	beats := slices.DeleteFunc(slices.Clone(v.pump.Beats()), func(b pump.Beat) bool { return b.To < result.From || b.From > result.To })
	if len(beats) > 0 {
		mean := pump.Average(beats)
		reading.Reference, reading.Saturated = &mean.Pressure, mean.Saturated
		if mean.Worn && v.monitor == nil {
			reading.Warnings = []string{pump.WornWarning}
		}
	}
	return reading, result
}
