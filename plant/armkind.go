package plant

import (
	"github.com/bptwin/bptwin/plant/internal/arm"
	"github.com/bptwin/bptwin/plant/internal/model"
)

func init() { kinds["arm"] = func() model.Parts { return new(arm.Parts) } }
