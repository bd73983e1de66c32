package main

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"syscall/js"

	"github.com/bptwin/bptwin/plant"
	"github.com/bptwin/bptwin/visual"
)

func main() {
	if err := show(js.Global().Get("location").Get("search").String()); err != nil {
		js.Global().Call("fail", err.Error())
	}
}

// show opens what the page's address asks for, as in ?lesson=by-ear&step=3.
func show(search string) error {
	query, err := url.ParseQuery(strings.TrimPrefix(search, "?"))
	if err != nil {
		return err
	}
	o := visual.Options{Lesson: query.Get("lesson")}
	if o.Setup, err = plant.NewSetup(cmp.Or(query.Get("rig"), "arm"), cmp.Or(query.Get("patient"), "healthy")); err != nil {
		return err
	}
	if o.Setup.Seed, err = strconv.ParseUint(cmp.Or(query.Get("seed"), "1"), 10, 64); err != nil {
		return fmt.Errorf("the seed %q is not a whole number", query.Get("seed"))
	}
	if o.Step, err = strconv.Atoi(cmp.Or(query.Get("step"), "1")); err != nil {
		return fmt.Errorf("the step %q is not a whole number", query.Get("step"))
	}
	js.Global().Get("document").Call("getElementById", "message").Set("hidden", true)
	return visual.Open(context.Background(), o)
}
