package plant

import (
	"github.com/bptwin/bptwin/plant/internal/model"
	"github.com/bptwin/bptwin/plant/internal/wrist"
)

func init() { kinds["wrist"] = func() model.Parts { return new(wrist.Parts) } }
