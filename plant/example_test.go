package plant_test

import (
	"context"
	"fmt"
	"log"

	"github.com/bptwin/bptwin/plant"
)

func ExampleRunHeart() {
	setup, err := plant.NewSetup("arm", "textbook")
	if err != nil {
		log.Fatal(err)
	}
	run, err := plant.RunHeart(context.Background(), setup, 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f/%.0f mmHg, %.1f L/min\n", run.Aortic.Systolic, run.Aortic.Diastolic, run.CardiacOutput)
	// Output: 139/73 mmHg, 5.7 L/min
}
