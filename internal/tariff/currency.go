package tariff

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/currency"
)

const dollars = "USD"

var priceUnit = regexp.MustCompile(`(?i)(?:^|[^a-z])([a-z]{3}|[€£$])[ _]*(?:/|per)[ _]*[km]wh`)

// currencyOf returns the one that the head of a table names in a unit such as EUR/MWh, or "" if it names none or several.
func currencyOf(table string) string {
	const head = 4096
	var found []string
	for _, match := range priceUnit.FindAllStringSubmatch(table[:min(len(table), head)], -1) {
		if unit, err := currency.ParseISO(match[1]); err == nil {
			found = append(found, unit.String())
		} else if symbol, isOne := map[string]string{"€": "EUR", "£": "GBP", "$": "$"}[match[1]]; isOne {
			found = append(found, symbol)
		}
	}
	if len(slices.Compact(found)) != 1 {
		return ""
	}
	return found[0]
}

// Contradicts reports whether the table states a currency, and another than this. A dollar sign may be any country's.
func (t *Tariff) Contradicts(name string) bool {
	return t.series != nil && name != "" && t.Currency != "" && t.Currency != "$" && !strings.EqualFold(name, t.Currency)
}
