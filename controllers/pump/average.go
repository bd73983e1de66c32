package pump

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bptwin/bptwin/controllers"
)

// Pressure describes a cycle that is in mmHg.
func (c Cycle) Pressure() controllers.Pressure {
	return controllers.Pressure{Systolic: slices.Max(c.Values), Diastolic: slices.Min(c.Values), Mean: stat.Mean(c.Values, nil), Pulse: 60 / c.Duration}
}

// Average returns the mean of successive beats, with their whole span. It is
// worn if most of them are, and zero if there are none.
func Average(beats []Beat) Beat {
	if len(beats) == 0 {
		return Beat{}
	}
	mean := Beat{From: beats[0].From, To: beats[len(beats)-1].To}
	n, span, worn := float64(len(beats)), mean.To-mean.From, 0
	for _, b := range beats {
		share := (b.To - b.From) / span
		mean.Pressure.Systolic += b.Pressure.Systolic / n
		mean.Pressure.Diastolic += b.Pressure.Diastolic / n
		mean.Pressure.Mean += b.Pressure.Mean * share
		mean.Flow += b.Flow * share
		mean.Saturated += b.Saturated * share
		mean.CurrentLimited += b.CurrentLimited * share
		mean.Deferred += b.Deferred / n
		mean.Dropped += b.Dropped / n
		mean.Error += b.Error / n
		if b.Worn {
			worn++
		}
	}
	mean.Pressure.Pulse, mean.Worn = 60*n/span, 2*worn > len(beats)
	return mean
}
