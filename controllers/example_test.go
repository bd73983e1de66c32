package controllers_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/hwbridge"
	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/twin"
)

// inflator pumps a cuff up to 100 mmHg.
type inflator struct{ cuff, pump, bleed, dump int }

func (c *inflator) Start(board hwbridge.Description) error {
	var errs [4]error
	c.cuff, errs[0] = board.Sensor("cuff")
	c.pump, errs[1] = board.Actuator("pump")
	c.bleed, errs[2] = board.Actuator("bleed")
	c.dump, errs[3] = board.Actuator("dump")
	return errors.Join(errs[:]...)
}

func (c *inflator) Step(in *controllers.Input, out *controllers.Output) (bool, error) {
	out.Set(c.pump, 1)
	out.Set(c.bleed, 0)
	out.Set(c.dump, 0)
	return in.Last(c.cuff) >= 100, nil
}

// newBoard returns the twin. A board from hwbridge.Open would do as well.
func newBoard() hwbridge.Board {
	setup, err := plant.NewSetup("arm", "healthy")
	if err != nil {
		log.Fatal(err)
	}
	board, err := twin.New(setup)
	if err != nil {
		log.Fatal(err)
	}
	return board
}

func ExampleRun() {
	board := newBoard()
	fmt.Println(controllers.Run(context.Background(), board, &inflator{}))

	var after hwbridge.Block
	fmt.Println(board.Exchange(context.Background(), nil, &after), after.Fault)
	// Output:
	// <nil>
	// <nil> halted by the host
}

func ExampleLoop() {
	loop, err := controllers.NewLoop(newBoard(), &inflator{})
	for done := err != nil; !done; {
		done, err = loop.Step(context.Background())
		// Draw a frame here, or look at the controller.
	}
	fmt.Println(err)
	// Output: <nil>
}
