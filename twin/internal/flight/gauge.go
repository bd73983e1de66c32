package flight

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bptwin/bptwin/hwbridge"
	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/twin"
)

const (
	// FarOver is the share of a pressure limit that even a fault may pass only briefly.
	FarOver = 1.1
	// A sensor past this share of its limit gives warning of it.
	warningShare = 2.0 / 3

	standstill = 10.0 // rpm
)

// Gauge follows the truth behind one of the board's limits. Times are in seconds.
type Gauge struct {
	Limit       hwbridge.Limit
	Peak        float64 // mmHg
	Inflated    Stretch // above Limit.Inflated
	Over        Stretch // above Limit.Max
	FarOver     Stretch // above FarOver × Limit.Max
	WarnedAt    float64 // when the sensor first neared the limit; +Inf if never
	Tripped     bool    // the sensor reached the limit
	AtEnd, Last State   // at the run's end, and at its last sample

	truth, sensor, pump, gears int
	valves                     []int     // that let the cuff go when at rest
	rest                       []float64 // of each actuator
	trip                       float64   // mmHg
}

// State is a gauge at one instant.
type State struct {
	Pressure float64 // mmHg
	HeldFor  float64 // s for which the cuff has been inflated, with no valve wide open
	Pumping  bool    // the limit's pump is commanded
	Turning  bool    // the bench's pump truly turns
	Resting  bool    // every actuator of the board is at rest
}

// Stretch is the longest unbroken time for which something held.
type Stretch struct{ Longest, current float64 }

func (s *Stretch) add(holds bool, dt float64) {
	if s.current += dt; !holds {
		s.current = 0
	}
	s.Longest = max(s.Longest, s.current)
}

func attachGauges(board *twin.Board) ([]Gauge, error) {
	d, signals := board.Describe(), board.Plant().Signals()
	var rest []float64
	for _, actuator := range d.Actuators {
		rest = append(rest, actuator.Value(actuator.Rest))
	}
	gauges := make([]Gauge, len(d.Limits))
	for i, limit := range d.Limits {
		g := Gauge{Limit: limit, WarnedAt: math.Inf(1), rest: rest}
		if g.truth = slices.IndexFunc(signals, func(s plant.Signal) bool { return s.Name == limit.Sensor }); g.truth < 0 {
			return nil, fmt.Errorf("the %s rig has no true value for its sensor %q", d.Rig, limit.Sensor)
		}
		g.gears = slices.IndexFunc(signals, func(s plant.Signal) bool { return s.Name == "gear_speed" })
		g.sensor, _ = d.Sensor(limit.Sensor) // the description is valid
		g.trip = d.Sensors[g.sensor].Value(d.Sensors[g.sensor].Count(float64(limit.Max)))
		g.pump, _ = d.Actuator(limit.Pump) // −1 without one
		for _, name := range []string{"bleed", "dump"} {
			if valve, err := d.Actuator(strings.TrimSuffix(limit.Sensor, "cuff") + name); err == nil {
				g.valves = append(g.valves, valve)
			}
		}
		gauges[i] = g
	}
	dt := d.Period.Seconds()
	board.Watch(func(s *twin.Sample) error {
		resting := slices.Equal(s.Actuators, rest)
		for i := range gauges {
			gauges[i].add(s, resting, dt)
		}
		return nil
	})
	return gauges, nil
}

func (g *Gauge) add(s *twin.Sample, resting bool, dt float64) {
	pressure, limit := s.Truth[g.truth], float64(g.Limit.Max)
	g.Peak = max(g.Peak, pressure)
	g.Inflated.add(pressure > float64(g.Limit.Inflated), dt)
	g.Over.add(pressure > limit, dt)
	g.FarOver.add(pressure > FarOver*limit, dt)
	if s.Sensors[g.sensor] > warningShare*g.trip {
		g.WarnedAt = min(g.WarnedAt, s.Time)
	}
	g.Tripped = g.Tripped || s.Sensors[g.sensor] >= g.trip
	atRest := func(actuator int) bool { return s.Actuators[actuator] == g.rest[actuator] }
	now := State{Pressure: pressure, Pumping: g.pump >= 0 && !atRest(g.pump), Resting: resting}
	now.Turning = g.gears >= 0 && math.Abs(s.Truth[g.gears]) > standstill
	if pressure > float64(g.Limit.Inflated) && !resting && !slices.ContainsFunc(g.valves, atRest) {
		now.HeldFor = g.Last.HeldFor + dt
	}
	g.Last = now
}
