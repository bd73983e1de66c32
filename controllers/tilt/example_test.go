package tilt_test

import (
	"fmt"
	"time"

	"github.com/bptwin/bptwin/controllers/tilt"
)

// A controller is a protocol, ready for controllers.Run on a tilt board.
func Example() {
	protocol := tilt.DefaultProtocol()
	protocol.Angle, protocol.Passive, protocol.Drug = 60, 45*time.Minute, 0
	controller := &tilt.Controller{Protocol: protocol}

	fmt.Println(controller.Protocol.Angle, "degrees, until the mean is below", controller.Protocol.StopMean, "mmHg")
	// Output: 60 degrees, until the mean is below 65 mmHg
}
