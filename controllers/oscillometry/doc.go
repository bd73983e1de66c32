// Package oscillometry measures blood pressure with a cuff, from the small
// pulses that the artery adds to the cuff's pressure as that sweeps past it.
//
// [Analyze] finds the sweep in a raw [Trace], measures each beat, and hands the
// resulting [Envelope] to an [Estimator]: a built-in one from [Method], or your own.
package oscillometry
