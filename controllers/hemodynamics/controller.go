package hemodynamics

import (
	"cmp"

	"github.com/bptwin/bptwin/controllers"
	"github.com/bptwin/bptwin/controllers/oscillometry"
	"github.com/bptwin/bptwin/hwbridge"
)

// Floor is the pressure to deflate to, in mmHg, for enough beats below diastolic pressure.
const Floor = 30.0

// Controller takes a blood pressure with a deflation that goes on to [Floor],
// unless it is given another. It is a [controllers.Meter], and needs only its Body.
type Controller struct {
	oscillometry.Controller
	Body Body

	site Site
}

// Start implements [controllers.Controller]. It forgets any earlier measurement.
func (c *Controller) Start(board hwbridge.Description) error {
	c.Floor, c.site = cmp.Or(c.Floor, Floor), SiteOf(board.Rig)
	if err := c.Body.Check(); err != nil {
		return err
	}
	return c.Controller.Start(board)
}

// Hemodynamics analyses the run, once it is done.
func (c *Controller) Hemodynamics() Analysis {
	sweep := c.Analysis()
	if results := c.Results(); len(results) == 0 || results[0].Reading == nil {
		sweep.Result = controllers.Result{}
	}
	return Analyze(c.Trace(), sweep, c.Body, c.site)
}
