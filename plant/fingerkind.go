package plant

import (
	"github.com/bptwin/bptwin/plant/internal/finger"
	"github.com/bptwin/bptwin/plant/internal/model"
)

func init() { kinds["finger"] = func() model.Parts { return new(finger.Parts) } }
