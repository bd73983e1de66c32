package calibrate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/twin"
	"github.com/bptwin/bptwin/twin/calibrate"
)

// A twin with a slow valve stands in for the board that hwbridge.Open returns.
func Example() {
	setup, _ := plant.NewSetup("finger", "healthy")
	_ = setup.Set("valve.bandwidth", "65")
	board, _ := twin.New(setup)

	study, err := calibrate.New(board.Describe(), calibrate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	samples, err := study.Excite(context.Background(), board)
	if err != nil {
		log.Fatal(err)
	}
	result, err := study.Fit(context.Background(), samples)
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range result.Estimates {
		if e.Key == "valve.bandwidth" {
			fmt.Printf("%.0f %s, not %.0f\n", e.Value, e.Unit, e.Start)
		}
	}
	// Output: 65 Hz, not 90
}
