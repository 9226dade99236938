package deck

import (
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
)

// mostLookups ends the work on names that refer to each other.
const mostLookups = 1000

// Value works out a constant expression: numbers and names joined by + - * / and brackets.
func (d *Deck) Value(expression string) (value float64, known bool) {
	value = (&evaluator{deck: d}).text(expression)
	return value, num.Finite(value)
}

// evaluator gives NaN for what it cannot work out.
type evaluator struct {
	deck    *Deck
	lookups int
}

// text leaves the parsing to Go, whose arithmetic is written the same way. No word in capitals is a keyword there.
func (e *evaluator) text(expression string) float64 {
	if value, err := strconv.ParseFloat(strings.TrimSpace(expression), 64); err == nil {
		return value
	}
	tree, err := parser.ParseExpr(strings.ToUpper(expression))
	if err != nil {
		return math.NaN()
	}
	return e.node(tree)
}

func (e *evaluator) node(node ast.Expr) float64 {
	switch node := node.(type) {
	case *ast.BasicLit:
		if value, err := strconv.ParseFloat(node.Value, 64); err == nil {
			return value
		}
	case *ast.Ident:
		e.lookups++
		if e.deck.byName[node.Name] != nil && e.lookups <= mostLookups {
			return e.text(e.deck.byName[node.Name].Expression)
		}
	case *ast.ParenExpr:
		return e.node(node.X)
	case *ast.UnaryExpr:
		if node.Op == token.ADD || node.Op == token.SUB {
			return arithmetic(node.Op, 0, e.node(node.X))
		}
	case *ast.BinaryExpr:
		return arithmetic(node.Op, e.node(node.X), e.node(node.Y))
	}
	return math.NaN()
}

func arithmetic(operator token.Token, a, b float64) float64 {
	switch operator {
	case token.ADD:
		return a + b
	case token.SUB:
		return a - b
	case token.MUL:
		return a * b
	case token.QUO:
		return a / b
	default:
		return math.NaN()
	}
}

var bareOutput = regexp.MustCompile(`^\[\s*(\d+)\s*,\s*(\d+)\s*\]$`)

// outputOf follows names to the component's output that they stand for, such as "[56,1]", or returns "".
func (d *Deck) outputOf(source string) string {
	for range mostLookups {
		if match := bareOutput.FindStringSubmatch(source); match != nil {
			return output(match[1], match[2])
		}
		equation := d.byName[strings.ToUpper(source)]
		if equation == nil {
			break
		}
		source = equation.Expression
	}
	return ""
}
