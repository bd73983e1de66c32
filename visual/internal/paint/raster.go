package paint

import (
	"image"
	"image/draw"
)

// subpixels is the grid that vertices are rounded to. Whole numbers make the
// triangles on each side of an edge agree about the pixels on it.
const subpixels = 256

// Image draws the frame on white, as a graphics card would.
func (c *Canvas) Image() *image.RGBA {
	img := image.NewRGBA(image.Rect(0, 0, c.width, c.height))
	draw.Draw(img, img.Rect, image.White, image.Point{}, draw.Src)
	for i := 0; i < len(c.Indices); i += 3 {
		c.triangle(img, [3]*Vertex{&c.Vertices[c.Indices[i]], &c.Vertices[c.Indices[i+1]], &c.Vertices[c.Indices[i+2]]})
	}
	return img
}

// edge is positive on the inner side of a triangle's edge: a·x + b·y + c.
type edge struct{ a, b, c, least int64 }

func (c *Canvas) triangle(img *image.RGBA, v [3]*Vertex) {
	var x, y [3]int64
	for i, corner := range v {
		x[i], y[i] = int64(corner.X*subpixels+0.5), int64(corner.Y*subpixels+0.5)
	}
	area := (x[1]-x[0])*(y[2]-y[0]) - (y[1]-y[0])*(x[2]-x[0])
	if area == 0 {
		return
	}
	var edges [3]edge // each opposite its vertex
	for i := range edges {
		j, k := (i+1)%3, (i+2)%3
		if area < 0 {
			j, k = k, j
		}
		e := edge{a: y[j] - y[k], b: x[k] - x[j], c: x[j]*y[k] - x[k]*y[j], least: 1}
		if e.a > 0 || e.a == 0 && e.b > 0 {
			e.least = 0 // top and left edges own the pixels on them
		}
		edges[i] = e
	}
	box := image.Rect(int(min(x[0], x[1], x[2])/subpixels), int(min(y[0], y[1], y[2])/subpixels),
		int(max(x[0], x[1], x[2])/subpixels)+1, int(max(y[0], y[1], y[2])/subpixels)+1).Intersect(img.Rect)
	perArea := 1 / float32(max(area, -area))
	for row := box.Min.Y; row < box.Max.Y; row++ {
		entered := false
		for column := box.Min.X; column < box.Max.X; column++ {
			px, py := int64(column)*subpixels+subpixels/2, int64(row)*subpixels+subpixels/2
			w0, w1, w2 := edges[0].at(px, py), edges[1].at(px, py), edges[2].at(px, py)
			if w0 >= edges[0].least && w1 >= edges[1].least && w2 >= edges[2].least {
				entered = true
				c.blend(img.Pix[img.PixOffset(column, row):], &v, float32(w1)*perArea, float32(w2)*perArea)
			} else if entered {
				break
			}
		}
	}
}

func (e *edge) at(x, y int64) int64 { return e.a*x + e.b*y + e.c }

// blend paints one pixel, given the weights of the second and third vertex.
func (c *Canvas) blend(pixel []uint8, v *[3]*Vertex, s, t float32) {
	mix := func(a, b, c float32) float32 { return a + s*(b-a) + t*(c-a) }
	texel := c.Atlas.Image.AlphaAt(int(mix(v[0].U, v[1].U, v[2].U)), int(mix(v[0].V, v[1].V, v[2].V)))
	alpha := mix(v[0].A, v[1].A, v[2].A) * float32(texel.A) / 0xFF
	for i, part := range [...]float32{mix(v[0].R, v[1].R, v[2].R), mix(v[0].G, v[1].G, v[2].G), mix(v[0].B, v[1].B, v[2].B)} {
		pixel[i] = uint8(float32(pixel[i]) + alpha*(0xFF*part-float32(pixel[i])) + 0.5)
	}
}
