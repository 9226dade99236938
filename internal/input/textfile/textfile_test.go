package textfile

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

func TestDecode(t *testing.T) {
	const want = "Küche 21 °C\nline two\n"
	for name, format := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with a mark": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16":            unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 big-endian": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16, no mark":   unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			data, _ := format.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", end)))
			if got, err := Decode("f", data); got != want || err != nil {
				t.Errorf("%s with %q: got %q, %v", name, end, got, err)
			}
		}
	}
	if got, _ := Decode("f", []byte("```toml\na = 1\n```\n")); got != "\na = 1\n" {
		t.Errorf("fenced text gave %q", got)
	}
}

func wantRefusal(t *testing.T, err error, message string) {
	t.Helper()
	if !fault.IsInput(err) || !strings.Contains(err.Error(), message) {
		t.Errorf("got %v, want an input error with %q", err, message)
	}
}

func TestReadRefuses(t *testing.T) {
	_, err := Decode("f", []byte(strings.Repeat("\n", maxLines+1)))
	wantRefusal(t, err, "lines")
	folder := t.TempDir()
	for name, content := range map[string]string{
		"big": strings.Repeat("x", 1<<20+1), "book": "PK\x03\x04…", "image": "\x89PNG\x00\x00\x01",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for name, message := range map[string]string{
		"big": "limit of 1 MiB", "book": "as CSV", "image": "not a text file", "absent": "does not exist", ".": "folder",
	} {
		_, err := Read(filepath.Join(folder, name), 1<<20)
		wantRefusal(t, err, message)
	}
}

// readAll returns "time=value" for each row of a table with a clock and the column dry_bulb_c.
func readAll(text string, order DateOrder) ([]string, error) {
	table := FindTable("f.csv", text, func(h *Header) bool { return h.HasClock() && h.Column("dry_bulb_c") >= 0 })
	if table == nil {
		return nil, fault.Inputf("no table")
	}
	column, err := table.Only("dry_bulb_c")
	if err != nil {
		return nil, err
	}
	clock, err := table.Clock(order, "date_order")
	if err != nil {
		return nil, err
	}
	var rows []string
	for table.Next() {
		stamp, err := clock.Stamp()
		if err != nil {
			return nil, err
		}
		value, err := table.Number(column)
		if err != nil {
			return nil, err
		}
		rows = append(rows, fmt.Sprint(stamp.In(time.FixedZone("", 3600)).Format("2006-01-02 15:04="), value))
	}
	return rows, table.Err()
}

func TestSpellingsOfOneTable(t *testing.T) {
	want := []string{"2016-07-01 23:00=-1.5", "2016-07-02 00:00=1234"}
	for name, text := range map[string]string{
		"plain":                 "time,dry_bulb_c\n2016-07-01 23:00,-1.5\n2016-07-02T00:00:00,1234",
		"German":                "Zeit;Dry-bulb (°C)\n01.07.2016 23:00;-1,5\n02.07.2016 00:00;1.234\n",
		"American":              "Date,Time,DRY BULB C\n7/1/16,11:00 PM,(1.5)\n7/2/16,12:00 AM,\"1,234\"\n",
		"British":               "date\tdry_bulb_c\n01/07/2016 23:00\t−1.5\n02/07/2016\t1\u00a0234\n",
		"month names":           "time|dry_bulb_c\n1 Jul 2016 23:00|1.5-\nJuly 2, 2016 0:00|1.234E+03\n",
		"offsets":               "time,dry_bulb_c\n2016-07-01T22:00:00Z,-1.5\n2016-07-02 04:30+0530,1234\n",
		"compact":               "time,dry_bulb_c\n20160701:2300,-1.5\n201607020000,1234\n",
		"Unix":                  "timestamp,dry_bulb_c\n1467410400,-1.5\n1467414000000,1234\n",
		"serial days":           "time;dry_bulb_c\n42552,95833;-1,5\n42553;1234\n",
		"hour 24":               "year month day hour dry_bulb_c\n2016  7  1 23 -1.5\n2016\t7 1 24 1234\n",
		"date and hour":         "date,hour,dry_bulb_c\n2016/07/01,23,-1.5\n2016/07/01,24,1234\n",
		"from R":                "\"date\",\"dry_bulb_c\"\n\"1\",2016-07-01 23:00:00,-1.5\n\"2\",2016-07-02 00:00:00,1234\n",
		"totals under a legend": "time,dry_bulb_c\n2016-07-01 23:00,-1.5\n2016-07-02,1234\n\nT2m: air\nTotal,1232.5\n",
		"decorated":             "sep=,\nLogger 7; roof,\n,\n# note\ntime , dry_bulb_c,\n,°C\n2016-07-01 23:00, -1.5,\n  \n,,\ntime,dry_bulb_c\n2016-07-02,1234\nTotal,1232.5\n",
		"remarks":               "note,time,dry_bulb_c\n\"a, \"\"b\"\"\nc\",2016-07-01 23:00,-1.5\n5\" pipe,2016-07-02 00:00,1234\n",
		"an opened quote":       "note,time,dry_bulb_c\n\"oops,2016-07-01 23:00,-1.5\n\"ok\",2016-07-02 00:00,1234\n",
	} {
		if got, err := readAll(text, ""); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestRefusalsNameTheLineAndCause(t *testing.T) {
	for text, message := range map[string]string{
		"time,dry_bulb_c\n01/07/2016 10:00,1\n":                  `f.csv:2: "01/07/2016 10:00" could have the day or the month first`,
		"time;dry_bulb_c\n\n2016-07-01;1,234\n":                  `f.csv:3: dry_bulb_c: the comma in "1,234" could mark`,
		"time,dry_bulb_c\n2016-07-01,21,5\n":                     "f.csv:2: the row has 3 cells",
		"time,dry_bulb_c\n2016-07-01,about 3\n":                  `"about 3" is not a number`,
		"time,dry_bulb_c\n2016-07-01,21.5 °C\n":                  "move the unit to the header",
		"time,dry_bulb_c\n2016-07-01,inf\n":                      `"inf" is not a number`,
		"time,dry_bulb_c\n2015-02-29 10:00,1\n":                  "is not a date",
		"time,dry_bulb_c\n2016-07-01 25:00,1\n":                  "is not a date",
		"time,dry_bulb_c\n13/07/2016,1\n07/14/2016,1\n":          `f.csv:3: "07/14/2016" is not a date`,
		"time,dry_bulb_c\n2016-07-01,1\nTotal,1\n2016-07-02,1\n": `f.csv:3: "Total" is not a date`,
		"time,dry_bulb_c,Dry_Bulb_C\n2016-07-01,1,2\n":           "columns 2 and 3 are both named",
		"time,a,dry_bulb_c\n2016-07-01,\"x\ny\",1\nsoon,,2\n":    "f.csv:4:",
	} {
		_, err := readAll(text, "")
		wantRefusal(t, err, message)
	}
	for order, want := range map[DateOrder]string{DayFirst: "2016-07-01 10:00=1", MonthFirst: "2016-01-07 10:00=1"} {
		if got, err := readAll("time,dry_bulb_c\n01/07/2016 10:00,1\n", order); !slices.Equal(got, []string{want}) {
			t.Errorf("%s: got %q, %v", order, got, err)
		}
	}
}

func TestMissingValuesAreNaN(t *testing.T) {
	for _, cell := range []string{"", "NA", "n/a", "NaN", "#DIV/0!", "#N/A", "-"} {
		rows := NewRows("f", "1,"+cell, ',')
		rows.Next()
		if value, err := rows.Number(1); !math.IsNaN(value) || err != nil {
			t.Errorf("%q gave %v, %v", cell, value, err)
		}
	}
}

func TestNumbersAndDatesSurviveAnyLocale(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		layout := rapid.SampledFrom([]string{time.DateTime, "02.01.2006 15:04", "2/1/2006 15:04", "1/2/2006 3:04 PM",
			"02-Jan-06 15:04"}).Draw(t, "layout")
		mark := rapid.SampledFrom([]string{".", ","}).Draw(t, "mark")
		start := time.Date(2016, 1, rapid.IntRange(1, 366).Draw(t, "day"), 0, 0, 0, 0, time.UTC)
		text, want := "time;dry_bulb_c;other\n", []string(nil)
		for hour := 0; hour < 72; hour += 7 {
			at, value := start.Add(time.Duration(hour)*time.Hour), float64(rapid.IntRange(-99999, 99999).Draw(t, "value"))/1000
			text += at.Format(layout) + strings.ReplaceAll(";"+strconv.FormatFloat(value, 'f', 3, 64)+";0.5\n", ".", mark)
			want = append(want, fmt.Sprint(at.Format("2006-01-02 15:04="), value))
		}
		if got, err := readAll(text, ""); !slices.Equal(got, want) {
			t.Fatalf("%s\ngot %q, %v", text, got, err)
		}
	})
}

func FuzzTable(f *testing.F) {
	f.Add([]byte("x\ntime;dry_bulb_c\n;C\n01/07/2016 1:00 pm;\"1,5\"\nsum;1"))
	f.Add([]byte("\xff\xfey\x00e\x00"))
	f.Add([]byte("year,month,day,hour,dry_bulb_c\n2016,1,1,24,1.234"))
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := Decode("f", data)
		if err == nil {
			_, err = readAll(text, "")
		}
		if err != nil && !fault.IsInput(err) {
			t.Errorf("%v is not marked as bad input", err)
		}
	})
}
