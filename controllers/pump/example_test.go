package pump_test

import (
	"context"
	"fmt"
	"time"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/pump"
	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/twin"
)

func ExampleLearner() {
	setup, _ := plant.NewSetup("bench-stiff", "healthy")
	board, _ := twin.New(setup)
	learner := &pump.Learner{Target: pump.Cycle{Values: []float64{80, 120, 110, 95, 85}, Duration: 1}, Duration: 15 * time.Second}
	err := controllers.Run(context.Background(), board, learner)
	last := pump.Average(learner.Beats()[10:])
	fmt.Printf("mean %.0f mmHg, within 1 mmHg RMS: %t, %v\n", last.Pressure.Mean, last.Error < 1, err)
	// Output: mean 98 mmHg, within 1 mmHg RMS: true, <nil>
}
