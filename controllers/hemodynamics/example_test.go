package hemodynamics_test

import (
	"fmt"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/hemodynamics"
)

func ExampleDerive() {
	pressure := controllers.Pressure{Systolic: 160, Diastolic: 90, Mean: 120, Pulse: 75}
	v := hemodynamics.Derive(pressure, 64, 300)
	fmt.Printf("%.1f L/min, %.0f dyn·s/cm⁵, %.2f mL/mmHg: %s\n", v.Output, v.Resistance, v.Compliance, v.Quadrant())
	// Output: 4.8 L/min, 2000 dyn·s/cm⁵, 0.91 mL/mmHg: high resistance, low compliance
}

func ExampleBody_Surface() {
	fmt.Println(hemodynamics.Body{Height: 170, Weight: 70}.Surface(), "m²")
	// Output: 1.8 m²
}

func ExampleValues_Sides() {
	fmt.Println(hemodynamics.Values{Resistance: 3200, Compliance: 2.4}.Sides())
	// Output: -1 1
}
