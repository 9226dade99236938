package scenarios

import (
	"flag"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

var updateReference = flag.Bool("update", false, "write docs/scenario.md from the code")

const (
	referencePage = "../docs/scenario.md"
	updateCommand = "go test ./scenarios -run TestKeyReference -update"
)

func TestKeyReference(t *testing.T) {
	page, err := os.ReadFile(referencePage)
	if err != nil {
		t.Fatal(err)
	}
	const marker = updateCommand + " -->\n"
	introduction, written, found := strings.Cut(string(page), marker)
	if !found {
		t.Fatalf("%s has lost its marker", referencePage)
	}
	w := referenceWriter{t: t, headings: map[reflect.Type]string{}}
	w.builtins()
	w.table("Top level", "", "These come before the first table.", reflect.TypeFor[Scenario]())
	if *updateReference {
		if err := os.WriteFile(referencePage, []byte(introduction+marker+w.String()), 0o666); err != nil {
			t.Fatal(err)
		}
	} else if written != w.String() {
		t.Errorf("%s no longer matches the code; run: %s", referencePage, updateCommand)
	}
}

type referenceWriter struct {
	strings.Builder
	t        *testing.T
	headings map[reflect.Type]string
}

func (w *referenceWriter) builtins() {
	w.WriteString("\n## Built-in scenarios\n\n| Name | What it is |\n|---|---|\n")
	for _, name := range Names() {
		scenario, err := Load(name)
		if err != nil {
			w.t.Fatal(err)
		}
		fmt.Fprintf(w, "| `%s` | %s |\n", name, scenario.Description)
	}
}

// table writes a table's own keys, and then the tables within it.
func (w *referenceWriter) table(heading, prefix, doc string, kind reflect.Type) {
	fmt.Fprintf(w, "\n## %s\n\n%s\n", heading, doc)
	if earlier, seen := w.headings[kind]; seen {
		fmt.Fprintf(w, "\nIts keys are those of %s.\n", earlier)
		return
	}
	w.headings[kind] = heading
	var inner []func()
	header := "\n| Key | Default | Values | Meaning |\n|---|---|---|---|\n"
	for _, field := range settings.Fields(reflect.New(kind).Elem()) {
		doc := field.Tag.Get("doc")
		if doc == "" {
			w.t.Errorf("%s%s has no doc tag", prefix, field.Key)
		}
		if heading, path, table := innerTable(prefix+field.Key, field.Value.Type()); table != nil {
			inner = append(inner, func() { w.table("`"+heading+"`", path+".", doc, table) })
			continue
		}
		fmt.Fprintf(w, "%s| `%s` | %s | %s | %s |\n",
			header, field.Key, defaultOf(field), valuesOf(field), strings.ReplaceAll(doc, "|", `\|`))
		header = ""
	}
	for _, write := range inner {
		write()
	}
}

// innerTable returns a nil type for a key that holds no table.
func innerTable(path string, kind reflect.Type) (heading, tablePath string, table reflect.Type) {
	switch {
	case kind.Kind() == reflect.Struct:
		return "[" + path + "]", path, kind
	case kind.Kind() == reflect.Pointer:
		return innerTable(path, kind.Elem())
	case kind.Kind() == reflect.Map:
		return innerTable(path+".NAME", kind.Elem())
	case kind.Kind() == reflect.Slice && kind.Elem().Kind() == reflect.Struct:
		return "[[" + path + "]]", path, kind.Elem()
	default:
		return "", "", nil
	}
}

func defaultOf(field settings.Field) string {
	text, given := field.Tag.Lookup("default")
	switch kind := field.Value.Kind(); {
	case given && kind == reflect.String:
		return fmt.Sprintf("`%q`", text)
	case given:
		return "`" + text + "`"
	case kind == reflect.Bool:
		return "`false`"
	default:
		return ""
	}
}

func valuesOf(field settings.Field) string {
	kind := field.Value.Type()
	if kind.Kind() == reflect.Pointer {
		kind = kind.Elem()
	}
	limits, limited := field.Tag.Lookup("range")
	zero := reflect.Zero(kind)
	switch choices := field.Tag.Get("oneof"); {
	case choices != "":
		return "`" + strings.ReplaceAll(choices, ",", "`, `") + "`"
	case field.Tag.Get("path") == "code":
		return "text"
	case field.Tag.Get("path") != "" && kind.Kind() == reflect.String:
		return "a path"
	case limited && zero.CanInt():
		return "whole, " + settings.DescribeRange(limits)
	case limited:
		return settings.DescribeRange(limits)
	case zero.CanInt() || zero.CanUint():
		return "a whole number"
	default:
		return map[reflect.Kind]string{
			reflect.String: "text", reflect.Bool: "`true`, `false`", reflect.Float64: "a number",
			reflect.Slice: "a list", reflect.Array: "a list", reflect.Map: "a table",
		}[kind.Kind()]
	}
}
