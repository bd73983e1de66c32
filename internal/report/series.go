package report

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func (s Style) hasPoints() bool { return s == Points || s == Rings || s == LinePoints }

func (f frame) drawSeries(s Series) {
	if s.Style != Points && s.Style != Rings {
		f.drawLine(s)
	}
	if s.Style.hasPoints() {
		f.drawDots(f.distinctPoints(s), s)
	}
}

func (f frame) drawLine(s Series) {
	var path vg.Path
	var lone []vg.Point // samples between two gaps, which a line would not show
	var length vg.Length
	for _, run := range f.trace(s) {
		if len(run) == 1 && f.Contains(run[0]) {
			lone = append(lone, run[0])
		}
		for _, piece := range f.ClipLinesXY(run) {
			for i, point := range piece {
				if i == 0 {
					path.Move(rounded(point))
					continue
				}
				path.Line(rounded(point))
				f.ink.line(piece[i-1], point)
				length += max(point.Y-piece[i-1].Y, piece[i-1].Y-point.Y)
			}
		}
	}
	style := draw.LineStyle{Color: s.Color, Width: 1.7}
	if length > 8*f.Size().X { // a busy trace would close up into a band
		style.Width = 1
	}
	if s.Style == Dashed {
		style.Dashes = []vg.Length{6, 4}
	}
	if len(path) > 0 {
		f.SetLineStyle(style)
		f.Stroke(path)
	}
	if !s.Style.hasPoints() {
		f.drawDots(lone, s)
	}
}

// drawDots draws points, smaller and fainter as they crowd.
func (f frame) drawDots(points []vg.Point, s Series) {
	if len(points) == 0 {
		return
	}
	radius, opacity := vg.Length(3.2), 1.0
	if len(points) > 50 {
		radius, opacity = 2.4, 0.7
	}
	if len(points) > 600 {
		radius = 1.6
	}
	if s.Style == Rings {
		radius += 1.2
	}
	var path vg.Path
	for _, point := range points {
		f.ink.line(point, point)
		point = rounded(point)
		path.Move(vg.Point{X: point.X + radius, Y: point.Y})
		path.Arc(point, radius, 0, 2*math.Pi)
	}
	f.SetLineStyle(draw.LineStyle{Color: translucent(s.Color, opacity), Width: 1.3})
	if s.Style == Rings {
		f.Stroke(path)
	} else {
		f.Fill(path)
	}
}

// rounded drops the digits that no screen shows.
func rounded(p vg.Point) vg.Point {
	tenths := func(v vg.Length) vg.Length { return vg.Length(math.Round(float64(v)*10) / 10) }
	return vg.Point{X: tenths(p.X), Y: tenths(p.Y)}
}
