package ambulatory

import (
	"cmp"
	"fmt"
	"time"
)

const day = 24 * time.Hour

// Schedule says when readings are due. Times of day count from midnight.
type Schedule struct {
	Start      time.Duration // time of day of the first reading
	Wake, Bed  time.Duration // times of day; if they are equal there is no night
	Day, Night time.Duration // between readings; a Night of 0 is the same as Day
}

// Validate reports what makes the schedule unusable.
func (s Schedule) Validate() error {
	for _, interval := range []time.Duration{s.Day, cmp.Or(s.Night, s.Day)} {
		if interval < time.Minute || interval > day {
			return fmt.Errorf("a reading every %v is out of range: choose from 1m to 24h", interval)
		}
	}
	for _, clock := range []time.Duration{s.Start, s.Wake, s.Bed} {
		if clock < 0 || clock >= day {
			return fmt.Errorf("%v after midnight is no time of day: choose from 0 up to 24h", clock)
		}
	}
	return nil
}

// Awake returns how long ago the last waking was, at a time since the first reading.
func (s Schedule) Awake(at time.Duration) time.Duration { return ((s.Start+at-s.Wake)%day + day) % day }

// Asleep says whether a time since the first reading lies in the night.
func (s Schedule) Asleep(at time.Duration) bool {
	return s.Bed != s.Wake && s.Awake(at) >= (s.Bed-s.Wake+day)%day
}

// Interval is the time from a reading that is due to the next.
func (s Schedule) Interval(at time.Duration) time.Duration {
	if s.Asleep(at) {
		return cmp.Or(s.Night, s.Day)
	}
	return s.Day
}
