package oscillometry

import "github.com/bptwin/bptwin/controllers"

type standard struct{}

func (standard) Estimate(e Envelope) (controllers.Pressure, error) {
	ratios := Ratios{Systolic: 0.44, Diastolic: 0.93}
	if e.Direction == Inflation {
		ratios = Ratios{Systolic: 0.75, Diastolic: 0.58}
	}
	p, err := ratios.Estimate(e)
	p.Mean = p.Diastolic + 0.4*(p.Systolic-p.Diastolic)
	return p, err
}
