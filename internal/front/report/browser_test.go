package report

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/parley-opt/parley/internal/front/trace"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// startBrowser returns a tab of headless Chromium.
func startBrowser(t *testing.T) context.Context {
	path, err := exec.LookPath("chromium")
	if err != nil || testing.Short() {
		t.Skip("needs chromium on the PATH, and no -short")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path),
		chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium has none for root.
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"),
	)
	ctx, cancel := context.WithTimeout(t.Context(), 4*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

// view is what the script below finds on a page.
type view struct {
	Text, Labels                               string
	Overflow, Pictures, Foreign, Cut, Scrolled int
	Colours                                    []string
}

const inspect = `(() => {
	const all = query => [...document.querySelectorAll(query)], box = e => e.getBoundingClientRect();
	const outside = (a, b) => a.left < b.left - 1 || a.right > b.right + 1 || a.top < b.top - 1 || a.bottom > b.bottom + 1;
	return {
		Text: document.body.innerText,
		Labels: all("#coupling text").map(e => e.textContent).join(" "),
		Overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
		Pictures: all("svg").filter(e => box(e).width > 250 && box(e).height > 40).length,
		Foreign: all("script, img, i, link, iframe, [src], [href]").length + performance.getEntriesByType("resource").length,
		Cut: all("svg text").filter(e => outside(box(e), box(e.ownerSVGElement))).length,
		Scrolled: all(".account div").filter(e => e.scrollWidth > e.clientWidth + 1).length,
		Colours: all("#convergence figure:last-child path").map(e => getComputedStyle(e).stroke),
	};
})()`

func TestPageInABrowser(t *testing.T) {
	const markup = `</svg></title><img src=x><script>document.write(1)</script>&amp;`
	record := chain(3, 100)
	l := record.Run.Layout
	record.Run.Title, record.Result.Message, record.Result.Blocks[0].Name = markup, markup, markup
	l.Blocks[0].Name, l.Rows[0].Name, l.Variables[0].Name = "<i>a</i>", markup, strings.Repeat("long", 30)
	l.Blocks[1].Outputs = []layout.Output{{Name: markup, Size: 2}}
	record.Result.Outputs = []numeral.Floats{{1}, {-1.25e-7, 3.5e-7}, {2}}
	record.Result.Fit = &trace.Fit{Residuals: record.Result.Outputs[1], StandardErrors: []float64{1e-3, 2, 3, 4}, Undetermined: []string{markup}, Note: markup}
	wide := trace.Table{Title: "wide", Headings: slices.Repeat([]string{"predicted"}, 6), Rows: [][]string{slices.Repeat([]string{"1"}, 7)}}
	record.Result.Account = trace.Account{Notes: []string{markup}, Tables: []trace.Table{wide, wide}}
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(render(t, record)), 0o600); err != nil {
		t.Fatal(err)
	}

	tab := startBrowser(t)
	for _, width := range []int64{1280, 740, 340} {
		err := chromedp.Do(tab,
			chromedp.EmulateViewport(width, 800),
			chromedp.Navigate((&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()))
		if err != nil {
			t.Fatal(err)
		}
		v, err := chromedp.Run(tab, chromedp.Evaluate[view](inspect))
		if err != nil {
			t.Fatal(err)
		}
		if v.Overflow > 0 || v.Pictures != 8 || v.Cut > 0 {
			t.Errorf("at width %d: %d pixels overflow, %d of 8 pictures show, %d labels are cut", width, v.Overflow, v.Pictures, v.Cut)
		}
		if v.Scrolled > 0 && width > 700 {
			t.Errorf("at width %d, a table that the page has room for hides columns", width)
		}
		if v.Foreign > 0 || strings.Count(v.Text, markup) < 6 || !strings.Contains(v.Labels, "<i>a</i>") {
			t.Errorf("names did not stay text: %d foreign elements, labels %q, text %q", v.Foreign, v.Labels, v.Text)
		}
		colours := strings.Join(v.Colours, " ")
		if first := strings.Index(colours, "rgb(33, 102, 196)"); first < 0 || strings.Index(colours, "rgb(214, 47, 47)") < first {
			t.Errorf("ε₃ does not run from blue to red: %s", colours)
		}
	}
}
