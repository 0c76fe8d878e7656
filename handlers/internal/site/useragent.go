package site

import (
	"cmp"
	"strings"
)

// agentPattern is a part of a User-Agent, and the browser or system that it stands for.
type agentPattern struct{ part, name string }

// Most browsers and systems also claim to be those further down their list.
var (
	browsers = []agentPattern{
		{"Edg", "Edge"}, {"OPR/", "Opera"}, {"SamsungBrowser/", "Samsung Internet"}, {"Firefox/", "Firefox"}, {"FxiOS/", "Firefox"},
		{"Chrome/", "Chrome"}, {"CriOS/", "Chrome"}, {"Safari/", "Safari"},
	}
	systems = []agentPattern{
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

func recognize(userAgent string, patterns []agentPattern) string {
	for _, p := range patterns {
		if strings.Contains(userAgent, p.part) {
			return p.name
		}
	}
	return ""
}
