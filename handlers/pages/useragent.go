package pages

import (
	"cmp"
	"strings"
)

// sign is a part of a User-Agent, and what it gives away.
type sign struct{ part, name string }

// Most browsers and systems also claim to be those further down their list.
var (
	browsers = []sign{
		{"Edg", "Edge"}, {"OPR/", "Opera"}, {"SamsungBrowser/", "Samsung Internet"}, {"Firefox/", "Firefox"}, {"FxiOS/", "Firefox"},
		{"Chrome/", "Chrome"}, {"CriOS/", "Chrome"}, {"Safari/", "Safari"},
	}
	systems = []sign{
		{"iPhone", "iPhone"}, {"iPad", "iPad"}, {"Android", "Android"}, {"CrOS", "ChromeOS"},
		{"Windows", "Windows"}, {"Macintosh", "macOS"}, {"Linux", "Linux"},
	}
)

// deviceName is such as "Firefox on Linux". None of its text comes from the request.
func deviceName(userAgent string) string {
	name := cmp.Or(recognize(userAgent, browsers), "Browser")
	if system := recognize(userAgent, systems); system != "" {
		return name + " on " + system
	}
	return name
}

func recognize(userAgent string, signs []sign) string {
	for _, s := range signs {
		if strings.Contains(userAgent, s.part) {
			return s.name
		}
	}
	return ""
}
