package brand

import (
	"encoding/hex"
	"math"
	"strings"
)

// The contrast that WCAG 2 asks of controls, and that of text with a margin for tinted backgrounds.
const (
	controlContrast = 3
	textContrast    = 5.5
)

// Palette is the brand's colour, made readable on one background. Each is like "#2f5d50".
type Palette struct {
	// Fill is for buttons, and OnFill for the text on them.
	Fill, OnFill string
	// Text is for links and focus rings.
	Text string
}

// Palette returns the colours for a background that is near to white or to black.
func (s Settings) Palette(background string) Palette {
	own, behind := parseColor(s.Color), parseColor(background)
	fill := own
	if behind.isDark() { // On a light background the colour is shown exactly as it was chosen.
		fill = own.against(behind, controlContrast)
	}
	return Palette{Fill: fill.String(), OnFill: fill.ink().String(), Text: own.against(behind, textContrast).String()}
}

// color is red, green and blue in sRGB.
type color [3]byte

var black, white = color{}, color{255, 255, 255}

// parseColor takes text that Check has passed.
func parseColor(text string) (c color) {
	raw, _ := hex.DecodeString(strings.TrimPrefix(text, "#"))
	copy(c[:], raw)
	return c
}

func (c color) String() string { return "#" + hex.EncodeToString(c[:]) }

// luminance and contrast are as WCAG 2 defines them.
func (c color) luminance() (sum float64) {
	for i, weight := range [3]float64{0.2126, 0.7152, 0.0722} {
		if value := float64(c[i]) / 255; value <= 0.04045 {
			sum += weight * value / 12.92
		} else {
			sum += weight * math.Pow((value+0.055)/1.055, 2.4)
		}
	}
	return sum
}

func (c color) contrast(other color) float64 {
	a, b := c.luminance()+0.05, other.luminance()+0.05
	return max(a, b) / min(a, b)
}

func (c color) isDark() bool { return c.contrast(white) >= c.contrast(black) }

// ink is black or white. One of them has a contrast above 4.5 on any colour.
func (c color) ink() color {
	if c.isDark() {
		return white
	}
	return black
}

// against lightens or darkens c until it stands out from the background. Scaling the channels keeps the hue.
func (c color) against(background color, contrast float64) color {
	for end := background.ink(); c != end && c.contrast(background) < contrast; {
		for i, value := range c {
			if end == white {
				c[i] = byte(min(255, float64(value)*1.03+1))
			} else {
				c[i] = byte(float64(value) * 0.97)
			}
		}
	}
	return c
}
