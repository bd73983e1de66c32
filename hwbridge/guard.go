package hwbridge

import (
	"fmt"
	"math"
	"time"
)

// Guard watches samples for a breach of a description's limits. It counts in
// samples and counts alone, as firmware does.
type Guard struct {
	watches []watch
}

type watch struct {
	sensor, pump             int // pump is −1 without one
	trip, inflated, pumpRest uint16
	maxInflated, maxPumping  int64 // samples; 0 is no limit
	inflatedFor, pumpingFor  int64
}

// NewGuard returns a guard for a board that is vented and at rest.
func NewGuard(d Description) (*Guard, error) {
	samples := func(span time.Duration) int64 { return int64((span + d.Period - 1) / d.Period) }
	guard := &Guard{}
	for _, limit := range d.Limits {
		sensor, err := d.Sensor(limit.Sensor)
		if err != nil {
			return nil, err
		}
		if !(limit.Max > 0 && limit.Inflated >= 0) || math.IsInf(float64(limit.Max+limit.Inflated), 0) ||
			limit.MaxInflated < 0 || limit.MaxPumping < 0 {
			return nil, fmt.Errorf("the limits on %q must be positive and finite", limit.Sensor)
		}
		// A limit past the sensor's range trips at saturation, where the pressure is unknown.
		w := watch{
			sensor: sensor, pump: -1,
			trip:        d.Sensors[sensor].Count(float64(limit.Max)),
			inflated:    d.Sensors[sensor].Count(float64(limit.Inflated)),
			maxInflated: samples(limit.MaxInflated), maxPumping: samples(limit.MaxPumping),
		}
		if limit.Pump != "" {
			if w.pump, err = d.Actuator(limit.Pump); err != nil {
				return nil, err
			}
			w.pumpRest = d.Actuators[w.pump].Rest
		}
		guard.watches = append(guard.watches, w)
	}
	return guard, nil
}

// Check takes the counts of the next sample, and returns the limit that they
// breach, or NoFault.
func (g *Guard) Check(sensors, actuators []uint16) Fault {
	for i := range g.watches {
		w := &g.watches[i]
		w.inflatedFor = extend(w.inflatedFor, sensors[w.sensor] > w.inflated)
		w.pumpingFor = extend(w.pumpingFor, w.pump >= 0 && actuators[w.pump] != w.pumpRest)
		switch {
		case sensors[w.sensor] >= w.trip:
			return OverPressure
		case w.maxInflated > 0 && w.inflatedFor > w.maxInflated:
			return InflatedTooLong
		case w.maxPumping > 0 && w.pumpingFor > w.maxPumping:
			return PumpRanTooLong
		}
	}
	return NoFault
}

func extend(run int64, holds bool) int64 {
	if holds {
		return run + 1
	}
	return 0
}
