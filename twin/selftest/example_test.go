package selftest_test

import (
	"context"
	"fmt"
	"log"

	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/twin"
	"github.com/bptwin/bptwin/twin/selftest"
)

// A twin with a fault stands in for the board that hwbridge.Open returns.
func ExampleRun() {
	setup, _ := plant.NewSetup("arm", "healthy")
	setup.Faults = []plant.Fault{{Name: "stuck-valve"}}
	board, _ := twin.New(setup)

	result, err := selftest.Run(context.Background(), board, selftest.Options{Simulated: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, check := range result.Checks {
		if !check.Pass {
			fmt.Println(check.Name, check.Detail)
		}
	}
	// Output: bleed valve passes 0 % of the expected flow: stuck valve; it does not open
}
