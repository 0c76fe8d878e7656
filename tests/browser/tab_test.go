package browser_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

// tab is a tab of a Chromium with a new profile.
type tab struct {
	t   *testing.T
	ctx context.Context //nolint:containedctx // To chromedp, the context is the tab.
	// console has what the browser complained of, such as a breach of the page's policy.
	console *testkit.Buffer
}

func openChromium(t *testing.T) tab {
	t.Helper()
	program, flags := testkit.Chromium(t)
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]), chromedp.ExecPath(program))
	for name, value := range flags {
		options = append(options, chromedp.Flag(name, value))
	}
	ctx, giveUp := context.WithTimeout(context.Background(), 2*time.Minute)
	t.Cleanup(giveUp)
	ctx, stop := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)

	b := tab{t, ctx, new(testkit.Buffer)}
	// A headless window has no focus of its own, and so its fields would have none.
	_, err := chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	h.Must(t, err)
	messages := chromedp.Console(ctx)
	go func() {
		for message, err := range messages {
			if err == nil && message.Source != "network" {
				fmt.Fprintln(b.console, message.Text)
			}
		}
	}()
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	h.Must(b.t, chromedp.Do(b.ctx, steps...))
}

// load runs steps that lead to another page, and waits for it.
func (b tab) load(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if _, err := chromedp.RunResponse(b.ctx, steps...); err != nil {
		b.t.Fatalf("%v\n%s", err, b.console)
	}
}

func (b tab) open(url string) {
	b.t.Helper()
	b.load(chromedp.Navigate(url))
}

func click(label string) chromedp.Action[chromedp.Void] {
	return chromedp.Click(fmt.Sprintf(`//*[self::button or self::a][normalize-space()=%q]`, label))
}

func (b tab) press(label string) {
	b.t.Helper()
	b.load(click(label))
}

// enter types into the field that the page has put the cursor in, and presses Enter.
func (b tab) enter(text string) {
	b.t.Helper()
	b.load(chromedp.WaitReady(chromedp.CSS("input:focus")), chromedp.KeyEvent(text+kb.Enter))
}

// paste puts text into that field all at once, and presses nothing.
func (b tab) paste(text string) {
	b.t.Helper()
	b.load(chromedp.WaitReady(chromedp.CSS("input:focus")), chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, input.InsertText, input.InsertTextParams{Text: text})
		return err
	}))
}

// signIn goes on from the address page.
func (b tab) signIn(p *h.Postern, email string) {
	b.t.Helper()
	b.enter(email)
	b.paste(p.Inbox.NextCode(b.t, email))
}

func evaluate[T any](b tab, expression string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression))
	h.Must(b.t, err)
	return value
}

// shows fails the test unless each part is among the words that can be seen.
func (b tab) shows(parts ...string) {
	b.t.Helper()
	h.Contains(b.t, evaluate[string](b, "document.body.innerText"), parts...)
}
