package visual_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/oscillometry"
	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/visual"
)

// The window opens on the twin, and its start button runs your controller.
func ExampleOpen() {
	setup, err := plant.NewSetup("arm", "elderly")
	if err != nil {
		log.Fatal(err)
	}
	err = visual.Open(context.Background(), visual.Options{
		Setup:      setup,
		Controller: func() controllers.Controller { return &oscillometry.Controller{Rate: 5} },
		Log:        os.Stdout,
	})
	if err != nil {
		log.Fatal(err)
	}
}

// A picture needs no display.
func ExamplePicture() {
	picture, err := visual.Picture(context.Background(), visual.Options{At: 20 * time.Second})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(picture.Bounds().Size())
	// Output: (1280,720)
}
