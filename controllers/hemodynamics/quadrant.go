package hemodynamics

import (
	"math"
	"strings"
)

// The limits of the quadrant's normal part. The paper gives those of output.
// The others are assumed, between values that it calls normal and abnormal.
const (
	LowOutput      = 4.0    // L/min
	HighOutput     = 7.0    // L/min
	HighResistance = 1600.0 // dyn·s/cm⁵
	LowCompliance  = 1.2    // mL/mmHg
)

// Sides places the markers of resistance and compliance on the quadrant's
// horizontal axis, at the height of the output. The limit of normal is 0, the
// normal side is positive, and ±1 is a factor of two from the limit.
func (v Values) Sides() (resistance, compliance float64) {
	return math.Log2(HighResistance / v.Resistance), math.Log2(v.Compliance / LowCompliance)
}

// Quadrant says in words where the values lie, such as "high resistance, low compliance".
func (v Values) Quadrant() string {
	var found []string
	if v.Output < LowOutput {
		found = append(found, "low output")
	}
	if v.Output > HighOutput {
		found = append(found, "high output")
	}
	if v.Resistance > HighResistance {
		found = append(found, "high resistance")
	}
	if v.Compliance < LowCompliance {
		found = append(found, "low compliance")
	}
	if found == nil {
		return "normal"
	}
	return strings.Join(found, ", ")
}
