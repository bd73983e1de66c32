package holter

import (
	"math"
	"strconv"
	"time"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/ambulatory"
	"github.com/bptwin/bptwin/physics"
)

// day moves a patient's waking pressure and pulse through 24 hours.
type day struct {
	Dip       float64 `toml:"dip" default:"0.15" unit:"fraction" range:"-0.2..0.35" source:"assumed" about:"fall of the pressure in sleep"`
	PulseDip  float64 `toml:"pulse_dip" default:"0.15" unit:"fraction" range:"-0.2..0.35" source:"assumed" about:"fall of the pulse in sleep"`
	Surge     float64 `toml:"surge" default:"0" unit:"fraction" range:"0..0.4" source:"assumed" about:"overshoot of both, 90 minutes after waking"`
	Variation float64 `toml:"variation" default:"0.05" unit:"fraction" range:"0..0.12" source:"assumed" about:"standard deviation of both from reading to reading; half of it in sleep"`
}

// at returns the condition of a reading that is due at a time.
func (d *day) at(waking controllers.Pressure, schedule ambulatory.Schedule, due time.Duration, seed uint64) step {
	const (
		surgeLasts = 3 * time.Hour
		dozing     = 4 // looks at the last three quarters of an hour: sleep comes and goes gradually
	)
	sleep := 0.0
	for i := range dozing {
		if schedule.Asleep(due - time.Duration(i)*15*time.Minute) {
			sleep += 1.0 / dozing
		}
	}
	surge := 0.0
	if awake := schedule.Awake(due); awake < surgeLasts {
		surge = d.Surge * math.Sin(math.Pi*float64(awake)/float64(surgeLasts))
	}
	noise := physics.NewNoise(seed, "day "+strconv.FormatInt(int64(due), 10))
	scatter := d.Variation * (1 - sleep/2)
	activity := noise.Normal()
	level := 1 - d.Dip*sleep + surge + scatter*activity
	pace := 1 - d.PulseDip*sleep + surge + scatter*(activity+noise.Normal())/math.Sqrt2
	return step{
		Rate:      new(min(max(waking.Pulse*pace, 30), 250)),
		Systolic:  new(min(waking.Systolic*level, 290)),
		Diastolic: new(min(waking.Diastolic*level, 240)),
	}
}
