// Package ambulatory is a 24-hour monitor: the oscillometric controller on a
// [Schedule], with day and night intervals, retries and rests.
package ambulatory
