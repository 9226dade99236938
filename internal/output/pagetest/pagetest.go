// Package pagetest opens our pages in a real browser, for tests.
package pagetest

import (
	"context"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
)

// Title and Names would run as code, or break a page, that does not escape them.
var (
	Title = "<script>alert(1)</script>"
	Names = []string{`<img src=x onerror="document.title=1">`, `=SUM(A1)&amp;"`, "Küche 厨房", "</svg></details>"}
)

// Scenario returns a scenario called [Title], with these keys and a zone for each of [Names].
func Scenario(keys string) string {
	text := fmt.Sprintf("name = '%s'\n%s\n", Title, keys)
	for _, name := range Names {
		text += fmt.Sprintf("[[zones]]\nname = '%s'\n", name)
	}
	return text
}

// Tab is one open page.
type Tab struct {
	t   *testing.T
	ctx context.Context
}

// Open shows a URL or a file until the test ends.
func Open(t *testing.T, address string) Tab {
	t.Helper()
	browser := testenv.Program(t, "chromium", "chromium-browser", "google-chrome", "chrome")
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(browser), chromedp.WindowSize(1200, 900),
		chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(2*time.Minute))
	ctx, stopBrowser := chromedp.NewExecAllocator(t.Context(), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	ctx, cancel := context.WithTimeout(ctx, 4*time.Minute)
	t.Cleanup(func() { cancel(); closeTab(); stopBrowser() })
	if !strings.HasPrefix(address, "http://") {
		address = (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(address), "/")}).String()
	}
	if _, err := chromedp.Run(ctx, chromedp.Navigate(address)); err != nil {
		t.Fatal(err)
	}
	return Tab{t, ctx}
}

// Evaluate returns the value of a JavaScript expression, in which all(selector, within) lists elements.
func Evaluate[T any](tab Tab, expression string) T {
	tab.t.Helper()
	value, err := chromedp.Run(tab.ctx,
		chromedp.Evaluate[T](`(all => `+expression+
			`)((selector, within = document) => [...within.querySelectorAll(selector)])`))
	if err != nil {
		tab.t.Fatalf("%s: %v", expression, err)
	}
	return value
}

// Await returns once a JavaScript condition holds.
func (tab Tab) Await(condition string) {
	tab.t.Helper()
	for !Evaluate[bool](tab, "Boolean("+condition+")") {
		time.Sleep(50 * time.Millisecond)
	}
}

// Texts returns the text of each element that a selector finds.
func (tab Tab) Texts(selector string) []string {
	tab.t.Helper()
	return Evaluate[[]string](tab, fmt.Sprintf("all(%q).map(e => e.textContent.trim())", selector))
}

// Charts counts the charts. It fails the test if one is empty, has no unit or spills its
// text, if the page is wider than the window, or if its body has anything that loads or runs.
func (tab Tab) Charts() int {
	tab.t.Helper()
	faults := Evaluate[[]string](tab, `{
		const fits = (text, svg) => { const t = text.getBoundingClientRect(), s = svg.getBoundingClientRect();
			return t.left >= s.left - 1 && t.right <= s.right + 1 && t.top >= s.top - 1 && t.bottom <= s.bottom + 1; };
		const sound = svg => svg.querySelector("g[transform] path").getBoundingClientRect().width > 300 &&
			/\(.+\)$/.test(svg.getAttribute("aria-label")) && all("text", svg).every(text => fits(text, svg));
		return [
			...all("svg").filter(svg => !sound(svg)).map(svg => svg.getAttribute("aria-label")),
			...all("script, img, link, [src], [href]", document.body).map(e => e.outerHTML),
			...performance.getEntriesByType("resource").map(e => e.name).filter(name => !name.startsWith(location.origin + "/")),
			...document.documentElement.scrollWidth > innerWidth ? ["the page is too wide"] : [],
		];
	}`)
	if len(faults) > 0 {
		tab.t.Errorf("faults in the page: %q", faults)
	}
	return Evaluate[int](tab, `all("svg").length`)
}

// Point moves the pointer onto an element, at these shares of its width and height, and returns what the page then tells.
func (tab Tab) Point(selector string, across, down float64) string {
	tab.t.Helper()
	return Evaluate[string](tab, fmt.Sprintf(`{
		const element = all(%q)[0];
		element.scrollIntoView();
		const box = element.getBoundingClientRect(), [clientX, clientY] = [box.left + %g * box.width, box.top + %g * box.height];
		document.elementFromPoint(clientX, clientY).dispatchEvent(new PointerEvent("pointermove", {clientX, clientY, bubbles: true}));
		return all("#tip:not([hidden])")[0]?.textContent ?? "";
	}`, selector, across, down))
}

// FitsPaper fails the test if a table or a chart would be cut off on A4. The tab then stays in print.
func (tab Tab) FitsPaper() {
	tab.t.Helper()
	const printedWidth = 718 // CSS pixels in 190 mm
	if err := chromedp.Do(tab.ctx, chromedp.EmulateViewport(printedWidth, 1000),
		chromedp.Func(func(ctx context.Context, target *chromedp.Target) error {
			_, err := cdp.Call(ctx, target, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"})
			return err
		})); err != nil {
		tab.t.Fatal(err)
	}
	if cut := Evaluate[[]string](tab, fmt.Sprintf(`all("table, svg").filter(e => e.getBoundingClientRect().right > %d + 1).
		map(e => e.textContent.slice(0, 60))`, printedWidth)); len(cut) > 0 {
		tab.t.Errorf("these are cut off in print: %q", cut)
	}
}
