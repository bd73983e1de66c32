package calibrate

import (
	"math"

	"github.com/bptwin/bptwin/twin/internal/drill"
)

// cuffGaps are the errors of a cuff's fit that do not average out, and so do
// not show in its standard deviations.
type cuffGaps struct {
	table         string
	artery, beats bool    // the bench's artery is there even when it does not beat
	steps         float64 // of the converter, that the longest hold goes down
}

func (g *cuffGaps) of(key string, value float64) float64 {
	const (
		limb    = 0.025 // that so simple an artery leaves in each parameter
		opening = 0.3   // near which backlash shows
	)
	gap := 0.0
	if g.artery || g.beats {
		gap = limb * value
	}
	switch {
	case key == g.table+"bleed.backlash" && g.beats:
		return limb * opening / 2 // flow goes as the opening squared
	case key == g.table+"cuff.leak":
		return max(gap, value/max(g.steps*g.steps, 1)) // a line through n steps may be 1/n² off
	}
	return gap
}

// stepsInHold counts the converter's steps in the longest time that a cuff is
// sealed. It is infinite if there is none, or if noise blurs the steps.
func (f *fitting) stepsInHold(sensor string, first int, m *cuffModel) float64 {
	var longest, hold drill.Span
	for i := range m.pump {
		if hold.To = first + i + 1; m.pump[i]+m.bleed[i]+m.dump[i] > 0 {
			hold.From = hold.To
		} else if hold.To-hold.From > longest.To-longest.From {
			longest = hold
		}
	}
	channel, _ := f.log.Sensor(sensor)
	seconds := f.log.Seconds(longest)
	if seconds < 1 || f.dithered(sensor, f.rest()) {
		return math.Inf(1)
	}
	return math.Abs(f.log.Slope(sensor, longest)) * seconds / float64(channel.Scale)
}
