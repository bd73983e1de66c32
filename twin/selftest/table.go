package selftest

import (
	"fmt"
	"math"

	"github.com/bptwin/bptwin/twin/internal/drill"
)

// table is what the tilt table did, in degrees.
type table struct {
	raised, lowered float64
	speed           float64 // a second
}

const testAngle, angleTolerance = 15.0, 2.0

// exerciseTable tilts the table a little, and lowers it again.
func exerciseTable(d *drill.Driver) table {
	const patience = 8 // s
	turn := func(angle float64) (reached, seconds float64) {
		d.Set("table", angle)
		span := d.Until(patience, func() bool { return math.Abs(d.Recent("angle", 0.05)-angle) < angleTolerance })
		d.Wait(1)
		return d.Recent("angle", 0.2), d.Seconds(span)
	}
	raised, seconds := turn(testAngle)
	lowered, _ := turn(0)
	return table{raised, lowered, (testAngle - angleTolerance) / seconds}
}

func (s *sheet) judgeTable(got, want *table) {
	s.group = "Table"
	finding := fmt.Sprintf("went to %.1f° when told %.0f°, and back to %.1f°", got.raised, testAngle, got.lowered)
	if math.Abs(got.raised-testAngle) > angleTolerance || math.Abs(got.lowered) > angleTolerance {
		s.fail("table", "%s: a stuck table, or a faulty angle sensor", finding)
		return
	}
	s.judge("table", got.speed >= enough*want.speed, fmt.Sprintf("%s, at %s speed", finding, share(got.speed/want.speed)),
		"too slow to lower a patient who faints")
}
