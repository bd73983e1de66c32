// Package calibrate makes the twin match one particular rig.
//
// [Study.Excite] puts a rig on a rigid dummy through a short exercise, and
// [Study.Fit] finds the parameters with which the twin answers the same commands
// in the same way. It says how sure each is, and which the samples leave open.
package calibrate
