// Package central estimates the pressure in the aorta from an upper-arm cuff,
// by the method of Lowe et al. 2009.
//
// A cuff above systolic pressure closes the artery, which then is a tube with a
// known end. [Controller] takes a blood pressure and holds the cuff there.
// [Analyze] forms the mean beat of that hold, scales it to the reading, and
// takes it back along the tube with [Line.Aortic].
package central
