package calibrate

import (
	"fmt"
	"math"
	"strconv"

	"github.com/bptwin/bptwin/hwbridge"
	"github.com/bptwin/bptwin/twin/internal/drill"
)

// adoptDescription copies into the rig what the board says about itself, which needs no fit.
func (s *Study) adoptDescription() {
	b := s.board
	s.adopt("board.period", b.Period.Seconds())
	s.adopt("board.block", float64(b.Block))
	s.adopt("board.lead", float64(b.Lead))
	s.adopt("board.silence", b.Silence.Seconds())
	for _, cuff := range drill.Cuffs(b) {
		table := tableOf(cuff)
		s.adoptCuffSensor(table, cuff.Sensor())
		pulse, fitted := s.sensor(cuff.Sensor() + "_pulse")
		s.adoptPresence(table+"pulse_channel.fitted", fitted)
		if fitted {
			s.adopt(table+"pulse_channel.span", top(pulse)-pulse.Value(0))
			s.adopt(table+"pulse_channel.high_pass", float64(pulse.HighPass))
		}
		if pump, ok := s.actuator(string(cuff) + "pump"); ok {
			s.adopt(table+"drive.bits", float64(pump.Bits))
		}
		if limit, ok := b.Limit(cuff.Sensor()); ok {
			s.adopt(table+"limit.pumping", limit.MaxPumping.Seconds())
		}
	}
	if speed, ok := s.actuator("speed"); ok {
		s.adopt("dac.bits", float64(speed.Bits))
		s.adopt("dac.full_scale", top(speed))
	}
	if limit, ok := b.Limit("artery"); ok {
		s.adopt("transducer.limit", float64(limit.Max))
	}
	if current, ok := s.sensor("current"); ok {
		s.adopt("servo.current_limit", top(current))
	}
	if valve, ok := s.actuator("valve"); ok {
		s.adopt("valve.bits", float64(valve.Bits))
		s.adoptCuffSensor("", "cuff")
		_, fitted := s.sensor("height")
		s.adoptPresence("height_sensor.fitted", fitted)
	}
	if light, ok := s.sensor("light"); ok {
		s.adopt("light.bits", float64(light.Bits))
	}
}

func (s *Study) adoptCuffSensor(table, name string) {
	if sensor, ok := s.sensor(name); ok {
		s.adopt(table+"sensor.bits", float64(sensor.Bits))
		s.adopt(table+"sensor.low", sensor.Value(0))
		s.adopt(table+"sensor.high", top(sensor))
	}
	if limit, ok := s.board.Limit(name); ok {
		s.adopt(table+"limit.pressure", float64(limit.Max))
		s.adopt(table+"limit.inflated_above", float64(limit.Inflated))
		s.adopt(table+"limit.inflated", limit.MaxInflated.Seconds())
	}
}

// adopt sets a key, if the rig has it. A description has only single precision.
func (s *Study) adopt(key string, stated float64) {
	current, err := s.start.Number(key)
	if err != nil || math.Abs(stated-current) <= 1e-5*math.Abs(current) {
		return
	}
	if err := s.start.SetNumber(key, rounded(stated, 6)); err != nil {
		s.warnings = append(s.warnings, fmt.Sprintf("the twin cannot be as the board says, and keeps %g: %v", current, err))
	}
}

func (s *Study) adoptPresence(key string, fitted bool) {
	_ = s.start.Set(key, strconv.FormatBool(fitted)) // a rig without the key has no such part to leave out
}

func (s *Study) sensor(name string) (hwbridge.Channel, bool) {
	return (&drill.Log{Board: s.board}).Sensor(name)
}

func (s *Study) actuator(name string) (hwbridge.Channel, bool) {
	i, err := s.board.Actuator(name)
	if err != nil {
		return hwbridge.Channel{}, false
	}
	return s.board.Actuators[i], true
}

func top(c hwbridge.Channel) float64 { return c.Value(c.MaxCount()) }

// rounded keeps so many significant digits.
func rounded(value float64, digits int) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64) // it was just written
	return short
}
