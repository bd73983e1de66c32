package contour

var Fitted = map[string]Model{"arm": {Ejection: [5]float64{0.3, 0.14}, Stroke: [7]float64{4.3}}, "wrist": {Ejection: [5]float64{0.3, 0.14}, Stroke: [7]float64{4.3}}}
