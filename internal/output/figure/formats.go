package figure

import (
	"bytes"
	"strings"
	"sync"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// SVG returns the figure as a file's content, which may also stand in an HTML page. All its text is escaped.
func (f Figure) SVG() string {
	l := f.layout()
	canvas := vgsvg.New(width, l.height)
	l.draw(draw.New(canvas))
	var written strings.Builder
	_, _ = canvas.WriteTo(&written) // A builder cannot fail.
	_, element, _ := strings.Cut(written.String(), "<svg")
	element = strings.Replace(element, "</svg>", f.tips(l)+"</svg>", 1)
	// Arial has the same widths.
	return "<svg" + strings.ReplaceAll(element, "font-family:Liberation Sans",
		"font-family:Liberation Sans,Arial,Helvetica,sans-serif")
}

// These defaults are the only way past package vgpdf to make the same figure the same bytes.
var repeatablePDF = sync.OnceFunc(func() {
	fpdf.SetDefaultCatalogSort(true)
	fpdf.SetDefaultCreationDate(time.Unix(0, 0).UTC())
	fpdf.SetDefaultModificationDate(time.Unix(0, 0).UTC())
})

// PDF returns the figure with its font embedded.
func (f Figure) PDF() ([]byte, error) {
	repeatablePDF()
	l := f.layout()
	canvas := vgpdf.New(width, l.height)
	l.draw(draw.New(unicodeCanvas{canvas}))
	var written bytes.Buffer
	_, err := canvas.WriteTo(&written)
	return written.Bytes(), err
}

// unicodeCanvas mends package vgpdf, which takes the bytes of UTF-8 for Windows-1252.
type unicodeCanvas struct{ *vgpdf.Canvas }

// FillString draws the outlines of a text that this encoding lacks, such as a Greek letter.
func (c unicodeCanvas) FillString(face font.Face, at vg.Point, text string) {
	if encoded, err := charmap.Windows1252.NewEncoder().String(text); err == nil {
		c.Canvas.FillString(face, at, encoded)
		return
	}
	const unitsPerEm = 2048
	var buffer sfnt.Buffer
	for _, char := range text {
		glyph, _ := face.Face.GlyphIndex(&buffer, char) // One that the font lacks is a box.
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, fixed.I(unitsPerEm), nil)
		var path vg.Path
		var last vg.Point
		for _, segment := range segments {
			point := func(i int) vg.Point {
				return at.Add(vg.Point{X: vg.Length(segment.Args[i].X),
					Y: -vg.Length(segment.Args[i].Y)}.Scale(face.Font.Size / 64 / unitsPerEm))
			}
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				last = point(0)
				path.Move(last)
			case sfnt.SegmentOpQuadTo: // PDF has only cubic curves.
				pull := point(0).Scale(2)
				path.CubeTo(last.Add(pull).Scale(1.0/3), point(1).Add(pull).Scale(1.0/3), point(1))
				last = point(1)
			default: // A TrueType font has no cubic ones.
				last = point(0)
				path.Line(last)
			}
		}
		if len(path) > 0 {
			c.Fill(path)
		}
		at.X += face.Width(string(char))
	}
}
