package plant_test

import (
	"math"
	"slices"
	"testing"

	"github.com/bptwin/bptwin/plant"
)

// tilted is a patient on the tilt rig, with both cuffs empty.
type tilted struct {
	*plant.Plant
	t                 *testing.T
	commands, sensors []float64
}

const tableAt, doseAt = 6, 7 // among the actuators

func newTilted(t *testing.T, patient string, changes map[string]float64) *tilted {
	t.Helper()
	setup, err := plant.NewSetup("tilt", patient)
	if err != nil {
		t.Fatal(err)
	}
	for key, value := range changes {
		if err := setup.SetNumber(key, value); err != nil {
			t.Fatal(err)
		}
	}
	p, err := plant.New(setup)
	if err != nil {
		t.Fatal(err)
	}
	return &tilted{p, t, []float64{0, 1, 1, 0, 1, 1, 0, 0}, make([]float64, len(p.Wiring().Sensors))}
}

// hold keeps the table's command at an angle until a time.
func (p *tilted) hold(angle, until float64) {
	p.t.Helper()
	for p.commands[tableAt] = angle; p.Time() < until; {
		if err := p.Step(p.commands, p.sensors); err != nil {
			p.t.Fatal(err)
		}
	}
}

func (p *tilted) signal(name string) float64 {
	return p.Values()[slices.IndexFunc(p.Signals(), func(s plant.Signal) bool { return s.Name == name })]
}

type haemodynamics struct{ pulse, stroke, output, mean float64 }

func (p *tilted) aorta(from, to float64) haemodynamics {
	truth, _ := p.Truth(plant.Aorta, from, to)
	beats, stroke := p.Beats(plant.Aorta, from, to), 0.0
	for _, beat := range beats {
		stroke += beat.StrokeVolume / float64(len(beats))
	}
	return haemodynamics{truth.Pulse, stroke, stroke * truth.Pulse / 1000, truth.Mean}
}

func TestAHealthyTiltIsLikeCVSims(t *testing.T) {
	supine := haemodynamics{65.5, 76.2, 4.99, 95.0}
	for angle, settled := range map[float64]haemodynamics{30: {73.8, 59.9, 4.42, 97.9}, 60: {80.7, 53.3, 4.30, 100.8}, 75: {82.6, 52.2, 4.31, 101.6}} {
		p := newTilted(t, "healthy", nil)
		p.hold(0, 40)
		p.hold(angle, 160)
		before, after := p.aorta(0, 40), p.aorta(90, 158)
		t.Logf("%g°: pulse %+.1f (CVSim %+.1f), stroke volume %+.1f (%+.1f), output %+.2f (%+.2f), mean %+.1f (%+.1f)", angle,
			after.pulse-before.pulse, settled.pulse-supine.pulse, after.stroke-before.stroke, settled.stroke-supine.stroke,
			after.output-before.output, settled.output-supine.output, after.mean-before.mean, settled.mean-supine.mean)
		pulse, stroke := (after.pulse-before.pulse)/(settled.pulse-supine.pulse), (after.stroke-before.stroke)/(settled.stroke-supine.stroke)
		if !(math.Abs(pulse-1) < 0.35 && math.Abs(stroke-1) < 0.35) {
			t.Errorf("%g°: pulse and stroke volume change by %.2f and %.2f times CVSim's", angle, pulse, stroke)
		}
		if after.output >= before.output || after.mean <= before.mean {
			t.Errorf("%g°: output should fall and mean pressure rise, but %+v became %+v", angle, before, after)
		}
	}
}

func TestPressureDipsBeforeTheReflexAnswers(t *testing.T) {
	for _, speed := range []float64{7, 37.5} { // the usual table, and CVSim's 2 s
		p := newTilted(t, "healthy", map[string]float64{"table.speed": speed, "variation.vasomotion": 0})
		p.hold(0, 20)
		p.hold(75, 80)
		lowest, fastest := math.Inf(1), 0.0
		for from := 20.0; from < 45; from++ {
			breath := p.aorta(from, from+3)
			lowest, fastest = min(lowest, breath.mean), max(fastest, breath.pulse)
		}
		dip := p.aorta(0, 20).mean - lowest
		t.Logf("%g°/s: the mean dips by %.1f mmHg, and the pulse peaks at %.0f", speed, dip, fastest)
		if dip < 3 || dip > 15 || fastest < p.aorta(60, 78).pulse+4 {
			t.Errorf("%g°/s: a dip of %.1f mmHg and a peak of %.0f bpm, where CVSim has about 5 and 100", speed, dip, fastest)
		}
	}
}

func TestLegLessArmIsTheColumnOfBlood(t *testing.T) {
	const density, gravity, pascalsPerMmHg = 1060, 9.81, 133.322
	for _, height := range []float64{150, 200} {
		p := newTilted(t, "healthy", map[string]float64{"body.height": height})
		for i, angle := range []float64{0, 30, 60, 75} {
			end := 50 * float64(i+1)
			p.hold(angle, end)
			arm, _ := p.Truth("cuff", end-20, end-2)
			leg, _ := p.Truth("leg_cuff", end-20, end-2)
			want := density * gravity * 0.63 * height / 100 * math.Sin(angle*math.Pi/180) / pascalsPerMmHg
			t.Logf("%g cm, %g°: %+.2f mmHg from ρgh", height, angle, leg.Mean-arm.Mean-want)
			if math.Abs(leg.Mean-arm.Mean-want) > 2 {
				t.Errorf("%g cm at %g°: leg − arm is %.1f mmHg, want %.1f", height, angle, leg.Mean-arm.Mean, want)
			}
		}
	}
}

func TestTheReflexDoesNotRing(t *testing.T) {
	for _, patient := range []string{"healthy", "pots", "hypertensive", "athlete"} {
		p := newTilted(t, patient, map[string]float64{"variation.vasomotion": 0, "variation.irregularity": 0})
		p.hold(70, 20)
		p.hold(0, 130)
		var means []float64
		for from := 100.0; from < 122; from += 2 {
			means = append(means, p.aorta(from, from+4.3).mean) // one breath
		}
		if swing := slices.Max(means) - slices.Min(means); swing > 4 {
			t.Errorf("%s still swings by %.1f mmHg, long after lying down", patient, swing)
		}
	}
}

func TestNitroglycerinMakesAFaintThatLyingDownEnds(t *testing.T) {
	susceptible := map[string]float64{"reflex.faint_below": 0.73, "drug.dose": 0.8}
	p := newTilted(t, "healthy", susceptible)
	if p.hold(70, 240); p.signal("faint") > 0 {
		t.Fatal("the patient faints without the drug")
	}
	p = newTilted(t, "healthy", susceptible)
	p.commands[doseAt] = 1 // held on, it is still one dose
	p.hold(70, 240)
	if fainted := p.aorta(225, 238); fainted.mean > 60 || fainted.pulse > 60 || p.signal("drug") > 0.8 {
		t.Errorf("with %.2f mg in the blood, the patient has %+v", p.signal("drug"), fainted)
	}
	if p.hold(0, 310); p.aorta(295, 308).mean < 80 {
		t.Errorf("a minute after lying down, the patient has %+v", p.aorta(295, 308))
	}
}

func TestAStenosisDividesTheMeanAndRoundsThePulse(t *testing.T) {
	ankle := func(stenosis float64) plant.Pressure {
		p := newTilted(t, "healthy", map[string]float64{"leg.stenosis": stenosis})
		p.hold(0, 15)
		truth, _ := p.Truth("leg_cuff", 0, 14)
		return truth
	}
	open, narrowed := ankle(0), ankle(0.5)
	if math.Abs(narrowed.Mean-open.Mean/1.5) > 0.5 || narrowed.Systolic-narrowed.Diastolic > (open.Systolic-open.Diastolic)/1.5 {
		t.Errorf("%+v became %+v", open, narrowed)
	}
}

func TestTheTableTurnsAtItsSpeedUnlessStuck(t *testing.T) {
	p := newTilted(t, "healthy", nil)
	if p.hold(70, 4); math.Abs(p.signal("angle")-28) > 0.1 || math.Abs(p.sensors[4]-28) > 0.3 {
		t.Errorf("after 4 s at 7°/s it is at %.2f°, and reads %.2f°", p.signal("angle"), p.sensors[4])
	}
	if err := p.SetFault("stuck-table", true); err != nil {
		t.Fatal(err)
	}
	if p.hold(0, 6); p.signal("angle") < 27.9 {
		t.Errorf("a stuck table went down to %.1f°", p.signal("angle"))
	}
}
