package program

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"

	"github.com/bptwin/bptwin/controllers"
)

const formatVersion = 1

// printed is one result, in the keys of `bptwin measure --json`. Other keys are ignored.
type printed struct {
	Version  int                   `json:"version"`
	Reading  *controllers.Pressure `json:"reading"`
	Reason   string                `json:"reason"`
	Warnings []string              `json:"warnings"`
	From     float64               `json:"from_s"`
	To       float64               `json:"to_s"`
	Sensor   string                `json:"sensor"`
}

// ParseResults reads JSON objects, one after another. Each has a reading or a reason.
func ParseResults(output []byte) ([]controllers.Result, error) {
	const remedy = `print {"reading": {"systolic_mmHg": 120, "diastolic_mmHg": 80}} or {"reading": null, "reason": "why"}, and all else to standard error`
	var results []controllers.Result
	rest := bytes.TrimSpace(bytes.TrimPrefix(output, []byte("\ufeff")))
	for len(rest) > 0 {
		var p printed
		decoder := json.NewDecoder(bytes.NewReader(rest))
		var mistyped *json.UnmarshalTypeError
		switch err := decoder.Decode(&p); {
		case errors.As(err, &mistyped) && mistyped.Field != "":
			return nil, fmt.Errorf("it printed a result whose %s is a JSON %s: %s", mistyped.Field, mistyped.Value, remedy)
		case p.Version > formatVersion:
			return nil, fmt.Errorf("it printed a result of version %d, and the newest known is %d: update bptwin", p.Version, formatVersion)
		case err != nil, p.Reading == nil && p.Reason == "", p.Reading != nil && *p.Reading == controllers.Pressure{}:
			return nil, fmt.Errorf("it printed %s, which is no result: %s", excerpt(rest), remedy)
		}
		results = append(results, controllers.Result{
			Reading: p.Reading, Reason: p.Reason, Warnings: p.Warnings, From: p.From, To: p.To, Sensor: p.Sensor,
		})
		rest = bytes.TrimSpace(rest[decoder.InputOffset():])
	}
	return results, nil
}

// excerpt quotes the start of a program's text, with nothing in it that could steer a terminal.
func excerpt(text []byte) string {
	const longest = 120
	text, _, _ = bytes.Cut(text, []byte("\n"))
	if len(text) > longest {
		return strconv.Quote(string(text[:longest])) + "…"
	}
	return strconv.Quote(string(bytes.TrimSpace(text)))
}
