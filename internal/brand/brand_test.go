package brand

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestContrastAgreesWithKnownValues(t *testing.T) {
	for text, want := range map[string]float64{"#000000": 21, "#767676": 4.54, "#ff0000": 4, "#0000FF": 8.59} {
		if got := parseColor(text).contrast(white); math.Abs(got-want) > 0.01 {
			t.Errorf("%s on white has a contrast of %.2f, want %.2f", text, got, want)
		}
	}
}

func TestTextIsReadableWhateverTheColor(t *testing.T) {
	for i := range 16 * 16 * 16 {
		own := color{byte(i >> 8 * 17), byte(i >> 4 & 15 * 17), byte(i & 15 * 17)}
		for _, background := range []string{"#f5f5f3", "#1a1c1e"} {
			p := Settings{Color: own.String()}.Palette(background)
			if parseColor(p.Fill).contrast(parseColor(p.OnFill)) < 4.5 || parseColor(p.Text).contrast(parseColor(background)) < 4.5 {
				t.Fatalf("%s on %s gives %+v", own, background, p)
			}
		}
	}
}

func TestLogoIsKnownByItsContent(t *testing.T) {
	const svg = `<svg xmlns="http://www.w3.org/2000/svg"/>`
	const exported = `<?xml version="1.0" encoding="iso-8859-1"?><!DOCTYPE svg [<!ENTITY ns "http://www.w3.org/2000/svg">]><svg xmlns="&ns;"/>`
	for _, test := range []struct{ content, want string }{
		{"\x89PNG\r\n\x1a\n", "image/png"},
		{"\xff\xd8\xff\xe0", "image/jpeg"},
		{"RIFF\x00\x00\x00\x00WEBPVP8 ", "image/webp"},
		{svg, svgType},
		{"\ufeff<!-- A comment. -->\r\n" + svg, svgType},
		{exported, svgType},
		{Defaults().Mark().Content, svgType},
		{"<svg/>", "xmlns"},
		{"<html>" + svg, "use a PNG"},
		{"", "use a PNG"},
		{svg + strings.Repeat(" ", maxLogo), "256 KiB"},
	} {
		path := filepath.Join(t.TempDir(), "logo.png")
		if err := os.WriteFile(path, []byte(test.content), 0o600); err != nil {
			t.Fatal(err)
		}
		var logo Logo
		if err := logo.UnmarshalText([]byte(path)); logo.MediaType != test.want && (err == nil || !strings.Contains(err.Error(), test.want)) {
			t.Errorf("%.40q gives %q and %v, want %q", test.content, logo.MediaType, err, test.want)
		}
	}
	for _, path := range []string{t.TempDir(), filepath.Join(t.TempDir(), "missing.png")} {
		if new(Logo).UnmarshalText([]byte(path)) == nil {
			t.Errorf("%s was taken for an image", path)
		}
	}
}
