package plant

import (
	"github.com/bptwin/bptwin/plant/internal/model"
	"github.com/bptwin/bptwin/plant/internal/tilt"
)

func init() { kinds["tilt"] = func() model.Parts { return new(tilt.Parts) } }
