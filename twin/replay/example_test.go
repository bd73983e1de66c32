package replay_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/oscillometry"
	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/twin"
	"github.com/bptwin/bptwin/twin/replay"
)

func Example() {
	check := func(err error) {
		if err != nil {
			log.Panic(err)
		}
	}
	ctx := context.Background()
	folder, err := os.MkdirTemp("", "replay")
	check(err)
	defer os.RemoveAll(folder)
	file := filepath.Join(folder, "run.csv")

	setup, err := plant.NewSetup("arm", "healthy")
	check(err)
	board, err := twin.New(setup) // or a real one, from hwbridge.Open
	check(err)
	recorder, err := replay.Record(board, file)
	check(err)
	check(errors.Join(controllers.Run(ctx, recorder, &oscillometry.Controller{}), recorder.Close()))

	again, err := replay.Open(file)
	check(err)
	check(controllers.Run(ctx, again, &oscillometry.Controller{}))
	fmt.Println("first difference:", again.Difference())
	// Output: first difference: <nil>
}
