package hwbridge

import "fmt"

// Fault is the reason for which a board has put its actuators at rest. It
// stays latched until the next run. The numbers are those on the wire.
type Fault uint8

// The faults that a board can latch.
const (
	NoFault Fault = iota
	Halted
	OverPressure
	InflatedTooLong
	PumpRanTooLong
	SilentLink
	Watchdog
)

func (f Fault) String() string {
	switch f {
	case NoFault:
		return "no fault"
	case Halted:
		return "halted by the host"
	case OverPressure:
		return "pressure over the limit"
	case InflatedTooLong:
		return "cuff inflated for too long"
	case PumpRanTooLong:
		return "pump running for too long"
	case SilentLink:
		return "no command from the host for too long"
	case Watchdog:
		return "firmware restarted by its watchdog"
	}
	return fmt.Sprintf("fault %d", uint8(f))
}
