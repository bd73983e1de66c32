package hwbridge_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/oscillometry"
	"github.com/bptwin/bptwin/hwbridge"
)

var description = hwbridge.Description{
	Rig: "balloon", Period: 10 * time.Millisecond, Block: 2, Lead: 2, Silence: time.Second,
	Sensors:   []hwbridge.Channel{{Name: "cuff", Unit: "mmHg", Bits: 10, Scale: 0.5}},
	Actuators: []hwbridge.Channel{{Name: "pump", Bits: 1, Scale: 1}},
	Limits:    []hwbridge.Limit{{Sensor: "cuff", Max: 30}},
}

// balloon gains 10 mmHg in each sample that its pump runs.
type balloon struct{ count uint16 }

func (b *balloon) Sample(actuators, sensors []uint16) error {
	sensors[0] = b.count
	b.count += 20 * actuators[0]
	return nil
}

// The answer to the first block takes effect at sample 4, and the guard soon overrules it.
func ExampleDevice() {
	board, err := hwbridge.NewDevice(description, &balloon{})
	if err != nil {
		log.Fatal(err)
	}
	var block hwbridge.Block
	var answer *hwbridge.Command
	for range 5 {
		if err := board.Exchange(context.Background(), answer, &block); err != nil {
			log.Fatal(err)
		}
		fmt.Println(block.First, block.Counts, block.Fault)
		answer = &hwbridge.Command{At: description.EffectAt(block.First), Counts: []uint16{1}}
	}
	// Output:
	// 0 [0 0] no fault
	// 2 [0 0] no fault
	// 4 [0 20] no fault
	// 6 [40 60] pressure over the limit
	// 8 [80 80] pressure over the limit
}

func ExampleDescription_Sensor() {
	cuff, err := description.Sensor("cuff")
	if err != nil {
		log.Fatal(err)
	}
	channel := description.Sensors[cuff]
	fmt.Println(channel.Value(241), channel.Unit)
	// Output: 120.5 mmHg
}

func ExampleGuard() {
	guard, err := hwbridge.NewGuard(description)
	if err != nil {
		log.Fatal(err)
	}
	for _, mmHg := range []float64{29, 30} {
		fmt.Println(guard.Check([]uint16{description.Sensors[0].Count(mmHg)}, description.Rest()))
	}
	// Output:
	// no fault
	// pressure over the limit
}

func ExampleOpen() {
	ctx := context.Background()
	board, err := hwbridge.Open(ctx, "/dev/ttyACM0", hwbridge.PortOptions{})
	if err != nil {
		log.Fatal(err)
	}
	defer board.Close()
	var meter oscillometry.Controller
	fmt.Println(controllers.Run(ctx, board, &meter), meter.Results())
}
