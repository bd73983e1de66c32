package contour

var Fitted = map[string]Model{"arm": {Ejection: [3]float64{0.01, 1}, Stroke: [7]float64{4.3}}, "wrist": {Ejection: [3]float64{0.01, 1}, Stroke: [7]float64{4.3}}}
