package oscillometry

import "github.com/bptwin/bptwin/controllers"

type standard struct{}

func (standard) Estimate(e Envelope) (controllers.Pressure, error) {
	ratios := Ratios{Systolic: 0.5, Diastolic: 0.9}
	if e.Direction == Inflation {
		ratios = Ratios{Systolic: 0.63, Diastolic: 0.52}
	}
	p, err := ratios.Estimate(e)
	p.Mean = p.Diastolic + 0.4*(p.Systolic-p.Diastolic)
	return p, err
}
