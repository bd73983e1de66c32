package twin_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/oscillometry"
	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/twin"
)

// Measure a simulated patient, and judge the reading by the truth.
func Example() {
	setup, err := plant.NewSetup("arm", "hypertensive")
	if err != nil {
		log.Fatal(err)
	}
	board, err := twin.New(setup)
	if err != nil {
		log.Fatal(err)
	}
	var controller oscillometry.Controller
	if err := controllers.Run(context.Background(), board, &controller); err != nil {
		log.Fatal(err)
	}
	result := controller.Results()[0]
	truth, _ := board.Truth(result)
	fmt.Println("diastolic within 5 mmHg:", math.Abs(result.Reading.Diastolic-truth.Diastolic) < 5)
	// Output: diastolic within 5 mmHg: true
}
