package settings

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

var (
	decimalComma  = regexp.MustCompile(`\d,\d`)
	overlongWhole = regexp.MustCompile(`^[-+]?\d{19,}$`)
)

func (b binder) bindScalar(field Field, raw any) error {
	switch field.Value.Kind() {
	case reflect.String:
		return b.bindString(field, raw)
	case reflect.Bool:
		truth, ok := raw.(bool)
		if !ok {
			return Errorf(field.Key, "want true or false, got %s", describe(raw))
		}
		field.Value.SetBool(truth)
		return nil
	default:
		return bindNumber(field, raw)
	}
}

func (b binder) bindString(field Field, raw any) error {
	if moment, ok := raw.(time.Time); ok {
		raw = formatMoment(moment)
	}
	text, ok := raw.(string)
	if !ok {
		return Errorf(field.Key, `want text in "quotes", got %s`, describe(raw))
	}
	if list, limited := field.Tag.Lookup("oneof"); limited {
		choices := strings.Split(list, ",")
		i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, strings.TrimSpace(text)) })
		if i < 0 {
			return Errorf(field.Key, "%q is not one of %s%s", text, strings.Join(choices, ", "), fault.Suggest(text, choices))
		}
		text = choices[i]
	}
	text, err := b.resolvePath(field, text)
	field.Value.SetString(text)
	return err
}

// formatMoment spells a TOML date or time as it would be typed in quotes.
func formatMoment(moment time.Time) string {
	switch moment.Location().String() {
	case "date-local":
		return moment.Format(time.DateOnly)
	case "datetime-local":
		return moment.Format("2006-01-02T15:04:05")
	case "time-local":
		return moment.Format(time.TimeOnly)
	default:
		return moment.Format(time.RFC3339)
	}
}

func bindNumber(field Field, raw any) error {
	whole, isWhole := raw.(int64)
	number, isFloat := raw.(float64)
	// TOML has no whole number beyond 64 bits, so --set hands one on as text.
	if text, _ := raw.(string); overlongWhole.MatchString(text) {
		return Errorf(field.Key, "%s is out of range; it must be %s", textfile.Shorten(text), allowedOf(field))
	}
	switch {
	case isWhole:
		number = float64(whole)
	case !isFloat:
		return Errorf(field.Key, "want a number, got %s%s", describe(raw), numberHint(raw))
	case !num.Finite(number):
		return Errorf(field.Key, "want a finite number, got %v", number)
	}
	if limits, limited := field.Tag.Lookup("range"); limited {
		if allowed := parseRange(limits); !allowed.holds(number) {
			return Errorf(field.Key, "%v is out of range; it must be %s", raw, allowed)
		}
	}
	if field.Value.CanFloat() {
		field.Value.SetFloat(number)
		return nil
	}
	if isFloat {
		if number != math.Trunc(number) || math.Abs(number) > 1<<53 {
			return Errorf(field.Key, "want a whole number, got %v", number)
		}
		whole = int64(number)
	}
	switch {
	case field.Value.CanInt() && !field.Value.OverflowInt(whole):
		field.Value.SetInt(whole)
	case field.Value.CanUint() && whole >= 0:
		field.Value.SetUint(uint64(whole))
	default:
		return Errorf(field.Key, "%d is out of range", whole)
	}
	return nil
}

// allowedOf words a key's range, with the limit of TOML where the key has none.
func allowedOf(field Field) string {
	allowed := parseRange(cmp.Or(field.Tag.Get("range"), ".."))
	if field.Value.CanUint() {
		allowed.low = max(allowed.low, 0)
	}
	switch {
	case !math.IsInf(allowed.high, 0):
		return allowed.String()
	case math.IsInf(allowed.low, 0):
		return fmt.Sprint("within ±", int64(math.MaxInt64))
	default:
		return fmt.Sprint(allowed, " and at most ", int64(math.MaxInt64))
	}
}

func numberHint(raw any) string {
	text, _ := raw.(string)
	if number, err := strconv.ParseFloat(text, 64); err == nil {
		return fmt.Sprintf("; write %v, without quotes", number)
	}
	if decimalComma.MatchString(text) {
		return "; " + commaHint
	}
	return ""
}

func describe(raw any) string {
	switch reflect.ValueOf(raw).Kind() {
	case reflect.Map:
		return "a table"
	case reflect.Slice:
		return "a list"
	case reflect.String:
		return fmt.Sprintf("%q", raw)
	default:
		return fmt.Sprint(raw)
	}
}

type numberRange struct {
	low, high float64
	aboveLow  bool
}

func parseRange(tag string) numberRange {
	tag, aboveLow := strings.CutPrefix(tag, ">")
	lowText, highText, _ := strings.Cut(tag, "..")
	end := func(text string, open float64) float64 {
		if text == "" {
			return open
		}
		number, err := strconv.ParseFloat(text, 64)
		if err != nil {
			panic("settings: bad range tag " + tag)
		}
		return number
	}
	return numberRange{end(lowText, math.Inf(-1)), end(highText, math.Inf(1)), aboveLow}
}

func (r numberRange) holds(number float64) bool {
	return number <= r.high && (number > r.low || number == r.low && !r.aboveLow)
}

func (r numberRange) String() string {
	low, high := strconv.FormatFloat(r.low, 'f', -1, 64), strconv.FormatFloat(r.high, 'f', -1, 64)
	switch {
	case math.IsInf(r.low, 0):
		return "at most " + high
	case math.IsInf(r.high, 0) && r.aboveLow:
		return "above " + low
	case math.IsInf(r.high, 0):
		return "at least " + low
	case r.aboveLow:
		return "above " + low + " and at most " + high
	default:
		return "from " + low + " to " + high
	}
}

// DescribeRange words a range tag: "from 1 to 3600".
func DescribeRange(tag string) string { return parseRange(tag).String() }
