package oscillometry_test

import (
	"fmt"
	"math"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/oscillometry"
)

// halfHeight is an estimator of one's own: both pressures where the pulse is half its largest.
type halfHeight struct{}

func (halfHeight) Estimate(e oscillometry.Envelope) (controllers.Pressure, error) {
	systolic, err := e.Above(0.5)
	if err != nil {
		return controllers.Pressure{}, err
	}
	diastolic, err := e.Below(0.5)
	return controllers.Pressure{Systolic: systolic, Diastolic: diastolic, Mean: e.Peak().Cuff}, err
}

func ExampleAnalyze() {
	// A deflation at 3 mmHg/s, whose pulse peaks at 95 mmHg and halves 25 mmHg to each side.
	trace := oscillometry.Trace{Period: 0.01}
	for t := 0.0; t < 40; t += trace.Period {
		cuff := 160 - 3*t
		fromPeak := (cuff - 95) / 25
		size := 3 * math.Exp2(-fromPeak*fromPeak)
		trace.Cuff = append(trace.Cuff, cuff+size*math.Pow(math.Sin(math.Pi*1.2*t), 4))
	}
	fmt.Println(oscillometry.Analyze(trace, halfHeight{}).Reading)
	// Output: 120/70 (95) mmHg, pulse 72
}
