package plant

import (
	"github.com/bptwin/bptwin/plant/internal/bench"
	"github.com/bptwin/bptwin/plant/internal/model"
)

func init() { kinds["bench"] = func() model.Parts { return new(bench.Parts) } }

// onPatient returns a setup whose measuring site is the patient's. The bench
// has no patient on it, and imitates the upper arm.
func (s Setup) onPatient() Setup {
	if s.Rig.kind == "bench" {
		s.Rig, _ = LoadRig("arm") // embedded, so it is there
		s.Faults = nil
	}
	return s
}
