package preflight_test

import (
	"context"
	"fmt"
	"log"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/oscillometry"
	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/twin/candidate"
	"github.com/bptwin/bptwin/twin/preflight"
)

func Example() {
	setup, err := plant.NewSetup("arm", "healthy")
	if err != nil {
		log.Fatal(err)
	}
	mine := candidate.Candidate{New: func() controllers.Controller { return new(oscillometry.Controller) }}
	result, err := preflight.Study{Candidate: mine, Setup: setup, Cases: []string{"frozen-sensor"}}.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(result.Cases), "cases; pass:", result.Pass)
	// Output: 6 cases; pass: true
}
