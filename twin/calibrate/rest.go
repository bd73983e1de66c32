package calibrate

import (
	"fmt"
	"math"
	"slices"

	"github.com/bptwin/bptwin/twin/internal/drill"
)

// longestWindow bounds the work, however long a recording is.
const longestWindow = 300 // s

// commands returns an actuator's values. New has made sure that the board has it.
func (f *fitting) commands(name string) []float64 {
	i, _ := f.board.Actuator(name)
	return f.log.Actuators[i]
}

// rest is the samples before anything raises a pressure.
func (f *fitting) rest() drill.Span {
	span := drill.Span{To: min(f.log.Len(), f.log.Samples(10))}
	raisers := []string{"servo", "valve"}
	for _, cuff := range drill.Cuffs(f.board) {
		raisers = append(raisers, string(cuff)+"pump")
	}
	for _, name := range raisers {
		if _, ok := f.actuator(name); ok {
			if first := slices.IndexFunc(f.commands(name), positive); first >= 0 {
				span.To = min(span.To, first)
			}
		}
	}
	return span
}

func positive(value float64) bool { return value > 0 }

// windowOf runs from just before an actuator is first on until the rig has been
// idle for the last time. It is empty if there is too little to fit.
func (f *fitting) windowOf(actuator, sensor string, busy func(sample int) bool) (drill.Span, error) {
	const before, after, shortest, vented = 3, 4, 256, 20 // s, s, samples, mmHg
	first := slices.IndexFunc(f.commands(actuator), positive)
	if first < 0 {
		return drill.Span{}, nil
	}
	window := drill.Span{From: max(first-f.log.Samples(before), 0)}
	if start := f.log.Values(sensor, drill.Span{From: first, To: first + 1})[0]; start > vented {
		return window, fmt.Errorf("%q reads %.0f mmHg when %q is first on: give a run that starts with no pressure", sensor, start, actuator)
	}
	last := f.log.Len() - 1
	for last > first && !busy(last) {
		last--
	}
	window.To = min(last+f.log.Samples(after), f.log.Len())
	if most := window.From + f.log.Samples(longestWindow); window.To > most {
		window.To = most
		f.Warnings = append(f.Warnings, fmt.Sprintf("only the first %d s of %q were fitted", longestWindow, sensor))
	}
	if values := f.log.Values(sensor, window); len(values) < shortest || slices.Max(values) < values[0]+vented {
		return drill.Span{}, nil
	}
	return window, nil
}

// measureRest reads a sensor's offset and noise from the samples at rest, into a table's keys.
func (f *fitting) measureRest(sensor, table string) error {
	const fewest = 50
	rest := f.rest()
	rest.From = rest.To / 4 // whatever is settling has settled
	offsetKey, noiseKey := table+"offset", table+"noise"
	if rest.To-rest.From < fewest {
		f.leaveOpen(offsetKey, "the samples start with too short a rest")
		f.leaveOpen(noiseKey, "the samples start with too short a rest")
		return nil
	}
	channel, _ := f.log.Sensor(sensor)
	count, samples, noise := float64(channel.Scale), float64(rest.To-rest.From), f.log.Noise(sensor, rest)
	dithered := f.dithered(sensor, rest)
	doubt := math.Hypot(coverage*noise/math.Sqrt(samples), noise/4)
	if !dithered {
		doubt += count / 2
	}
	offset := f.estimate(offsetKey, math.Round(1e3*f.log.Mean(sensor, rest))/1e3, doubt)
	offset.Determined = dithered && doubt < max(tolerance*math.Abs(offset.Value), noise/2)
	if err := f.addMeasured(offset); err != nil {
		return err
	}
	if !dithered {
		f.leaveOpen(noiseKey, "it is below one count of the converter")
		return nil
	}
	own := math.Sqrt(noise*noise - count*count/12)
	e := f.estimate(noiseKey, rounded(own, 3), coverage*own*math.Sqrt(0.75/samples))
	e.Determined = e.Uncertainty <= tolerance*e.Value
	return f.addMeasured(e)
}

// dithered reports whether a sensor's noise spans its converter's counts. If
// not, the noise does not show, and a mean cannot resolve less than a count.
func (f *fitting) dithered(sensor string, rest drill.Span) bool {
	channel, _ := f.log.Sensor(sensor)
	return f.log.Noise(sensor, rest) > 0.6*float64(channel.Scale)
}

func (f *fitting) addMeasured(e Estimate) error {
	if _, known := f.known[e.Key]; known {
		return nil
	}
	if err := f.add(e); err != nil {
		return fmt.Errorf("the twin cannot be like this sensor, so check it with 'bptwin selftest': %w", err)
	}
	return nil
}
