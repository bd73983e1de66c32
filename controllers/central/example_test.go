package central_test

import (
	"fmt"

	"github.com/bptwin/bptwin/controllers/central"
)

// A step of 10 mmHg that reaches the cuff at 1 s left the aorta 50 ms before.
// Only part of it had: the rest is its own reflection, which is back 50 ms after.
func ExampleLine_Aortic() {
	atCuff := func(t float64) float64 {
		if t < 1 {
			return 80
		}
		return 90
	}
	line := central.Line{Reflection: 0.25, Transit: 0.05}
	for _, t := range []float64{0.9, 1, 1.1} {
		fmt.Printf("%.1f s: %.0f mmHg\n", t, line.Aortic(atCuff, t))
	}
	// Output:
	// 0.9 s: 80 mmHg
	// 1.0 s: 88 mmHg
	// 1.1 s: 90 mmHg
}
