package clamp_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"time"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/clamp"
	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/twin"
)

func Example() {
	setup, err := plant.NewSetup("finger", "healthy")
	if err != nil {
		log.Fatal(err)
	}
	board, err := twin.New(setup) // or hwbridge.Open, for a real one
	if err != nil {
		log.Fatal(err)
	}
	controller := &clamp.Controller{Duration: 15 * time.Second}
	if err := controllers.Run(context.Background(), board, controller); err != nil {
		log.Fatal(err)
	}
	beat := controller.Results()[0]
	truth, _ := board.Truth(beat)
	fmt.Println("within 3 mmHg:", math.Abs(beat.Reading.Systolic-truth.Systolic) < 3)
	// Output: within 3 mmHg: true
}
