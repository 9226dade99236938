package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
)

// latex returns a tabular that needs no package, for the user's own table and caption.
func (p *Plan) latex(t summaryTable, columns []string) string {
	columns = slices.DeleteFunc(slices.Clone(columns), func(column string) bool { return !t.shows(column) })
	keys := slices.DeleteFunc(slices.Clone(p.keys), func(key string) bool {
		return !slices.ContainsFunc(t.points, func(p point) bool { return p[0].values[key] != "" })
	})
	var text strings.Builder
	row := func(cells []string) { text.WriteString(strings.Join(cells, " & ") + ` \\` + "\n") }
	what := map[bool]string{false: "The mean", true: "The mean difference from the baseline's run with the same seed,"}[t.isPaired()]
	fmt.Fprintf(&text, "%% %s over the seeds, and half of its 95%% confidence interval.\n", what)
	fmt.Fprintf(&text, "\\begin{tabular}{l%s}\n\\hline\n", strings.Repeat("r", len(keys)+1+len(columns)))
	headings := []string{"Series"}
	for _, column := range slices.Concat(keys, []string{"Seeds"}, columns) {
		headings = append(headings, latexHeading(columnTitle(column)))
	}
	row(headings)
	text.WriteString("\\hline\n")
	for _, point := range t.points {
		// The braces keep a name that starts with [ or * from being an argument of the line break before it.
		cells := []string{"{" + latexText(point[0].series) + "}"}
		for _, key := range keys {
			cells = append(cells, latexText(point[0].values[key]))
		}
		cells = append(cells, t.seeds(point))
		for _, column := range columns {
			switch mean, margin := t.cell(point, column); {
			case mean == metrics.Absent:
				cells = append(cells, "--")
			case margin == "":
				cells = append(cells, "$"+mean+"$")
			default:
				cells = append(cells, "$"+mean+` \pm `+margin+"$")
			}
		}
		row(cells)
	}
	return text.String() + "\\hline\n\\end{tabular}\n"
}

// latexHeading breaks a title into short lines.
func latexHeading(title string) string {
	const width = 14
	lines := []string{""}
	for _, word := range strings.Fields(strings.ReplaceAll(title, ".", ". ")) {
		if last := &lines[len(lines)-1]; *last != "" && len(*last)+len(word) >= width {
			lines = append(lines, word)
		} else {
			*last = strings.ReplaceAll(strings.TrimSpace(*last+" "+word), ". ", ".")
		}
	}
	for i, line := range lines {
		lines[i] = "{" + latexText(line) + "}"
	}
	return `\begin{tabular}[b]{@{}r@{}}` + strings.Join(lines, `\\`) + `\end{tabular}`
}

var latexEscapes = func() *strings.Replacer {
	pairs := []string{
		`\`, `\textbackslash{}`, "~", `\textasciitilde{}`, "^", `\textasciicircum{}`, "<", "$<$", ">", "$>$", "|", "$|$",
		"CO2", "CO$_2$", "₂", "$_2$", "·", `$\cdot$`, "°", `$^\circ$`, "±", `$\pm$`, "−", "$-$", "≤", `$\le$`, "≥", `$\ge$`, "∞", `$\infty$`,
		"≈", `$\approx$`, "≠", `$\ne$`, "→", `$\to$`, "×", `$\times$`,
	}
	for _, char := range "&%$#_{}" {
		pairs = append(pairs, string(char), `\`+string(char))
	}
	// pdfLaTeX takes accented Latin letters as they are, but no Greek ones.
	names := strings.Fields("alpha beta gamma delta varepsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau varphi chi psi omega " +
		"iota upsilon Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega")
	for i, letter := range []rune("αβγδεζηθκλμνξπρστφχψωιυΓΔΘΛΞΠΣΦΨΩ") {
		pairs = append(pairs, string(letter), `$\`+names[i]+"$")
	}
	return strings.NewReplacer(pairs...)
}()

// latexText spells out the code of a character that would stop pdfLaTeX.
func latexText(text string) string {
	var safe strings.Builder
	for _, char := range latexEscapes.Replace(words.Printable(text)) {
		// The default font encoding lacks these few Latin letters.
		if char > 'ž' && !strings.ContainsRune("–—‘’“”…€", char) || strings.ContainsRune("«»ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų", char) {
			fmt.Fprintf(&safe, "U+%04X", char)
		} else {
			safe.WriteRune(char)
		}
	}
	return safe.String()
}
