// Package pump drives the gear pump of an artificial arm.
//
// [Flow] is the controller of De Lazzari 2014: it sends a heart's flow as the
// pump's speed, and the bench's load decides the pressure. [Learner] changes the
// speed from beat to beat, until the artery's pressure matches a target. [Under]
// runs either beneath the cuff of a monitor.
//
// The board needs the sensors artery (mmHg), flow (mL_s) and tachometer (rpm),
// and the actuators speed (rpm) and servo (on). A sensor named current, whose
// range is the amplifier's limit, is used if it is there.
package pump
