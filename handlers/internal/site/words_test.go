package site

import (
	"testing"
	"time"
)

func TestDeviceIsNamedAfterItsBrowserAndSystem(t *testing.T) {
	const webKit = " AppleWebKit/537.36 (KHTML, like Gecko) "
	for _, test := range []struct{ userAgent, want string }{
		{"Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0", "Firefox on Linux"},
		{"Mozilla/5.0 (Windows NT 10.0; Win64; x64)" + webKit + "Chrome/140.0.0.0 Safari/537.36 Edg/140.0.0.0", "Edge on Windows"},
		{"Mozilla/5.0 (Linux; Android 10; K)" + webKit + "Chrome/140.0.0.0 Mobile Safari/537.36", "Chrome on Android"},
		{"Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X)" + webKit + "CriOS/140.0 Mobile/15E148 Safari/604.1", "Chrome on iPhone"},
		{"Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7)" + webKit + "Version/18.0 Safari/605.1.15", "Safari on macOS"},
		{"<b>anything else</b>", "Browser"},
	} {
		if got := deviceName(test.userAgent); got != test.want {
			t.Errorf("%s is %q, want %q", test.userAgent, got, test.want)
		}
	}
}

func TestTimeIsToldInItsLargestUnit(t *testing.T) {
	for d, want := range map[time.Duration]string{
		-time.Hour: "just now", 59 * time.Second: "just now", time.Minute: "1 minute ago", 100 * time.Minute: "2 hours ago", 40 * day: "40 days ago",
	} {
		if got := Ago(d); got != want {
			t.Errorf("%s is %q, want %q", d, got, want)
		}
	}
}
