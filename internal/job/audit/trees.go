package audit

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
)

// examples is a table of features with a yes or no for each row.
type examples struct {
	features [][]float64 // by feature, then by row
	labels   []bool
}

func (e *examples) append(other examples) {
	if e.features == nil {
		e.features = make([][]float64, len(other.features))
	}
	for i, column := range other.features {
		e.features[i] = append(e.features[i], column...)
	}
	e.labels = append(e.labels, other.labels...)
}

// The eavesdropper is a set of gradient-boosted trees (Friedman 2001, with Newton
// steps). They need no scaling or tuning for each kind of feature.
const (
	treeCount    = 80
	treeDepth    = 5
	learningRate = 0.2
	binCount     = 128
	// ridge shrinks a leaf that rests on few examples.
	ridge = 20
)

// tree is a full binary tree in heap order: node n has the children 2n and 2n+1.
type tree struct {
	splits [1 << treeDepth]split
	leaves [1 << treeDepth]float64
}

// split sends a row to the right if its bin of a feature is above a limit.
type split struct {
	feature int
	limit   uint8
}

func (s split) child(node int, bins [][]uint8, row int) int {
	if bins[s.feature][row] > s.limit {
		return 2*node + 1
	}
	return 2 * node
}

type classifier struct {
	edges [][]float64 // by feature
	trees []tree
}

// quantiles returns the upper edges of bins that hold about as many values each.
func quantiles(values []float64) []float64 {
	sorted, edges := slices.Sorted(slices.Values(values)), make([]float64, binCount-1)
	for i := range edges {
		edges[i] = sorted[(i+1)*len(sorted)/binCount]
	}
	return slices.Compact(edges)
}

func (c *classifier) bin(data examples) [][]uint8 {
	bins := make([][]uint8, len(data.features))
	for feature, column := range data.features {
		bins[feature] = make([]uint8, len(column))
		for row, value := range column {
			bins[feature][row] = uint8(sort.SearchFloat64s(c.edges[feature], value))
		}
	}
	return bins
}

// slope holds the first two derivatives of the logistic loss, summed over some rows.
type slope struct{ gradient, curvature float64 }

func (s *slope) add(other slope) {
	s.gradient, s.curvature = s.gradient+other.gradient, s.curvature+other.curvature
}

func (s slope) gain() float64 { return s.gradient * s.gradient / (s.curvature + ridge) }

// train gives both answers the same total weight, which is what balanced accuracy
// rewards. The examples must hold both.
func train(data examples) *classifier {
	c := &classifier{trees: make([]tree, treeCount)}
	for _, column := range data.features {
		c.edges = append(c.edges, quantiles(column))
	}
	rows, yes := float64(len(data.labels)), float64(countTrue(data.labels))
	bins, scores, slopes := c.bin(data), make([]float64, len(data.labels)), make([]slope, len(data.labels))
	random := rand.New(rand.NewPCG(1, 1))
	for i := range c.trees {
		for row, label := range data.labels {
			chance := 1 / (1 + math.Exp(-scores[row]))
			miss, weight := chance, rows/2/(rows-yes)
			if label {
				miss, weight = chance-1, rows/2/yes
			}
			slopes[row] = slope{weight * miss, weight * chance * (1 - chance)}
		}
		// Each tree sees half the features, so that the set does not lean on a single one.
		offered := random.Perm(len(bins))[:min(len(bins), max(2, len(bins)/2))]
		for row, leaf := range c.trees[i].grow(bins, offered, slopes) {
			scores[row] += c.trees[i].leaves[leaf]
		}
	}
	return c
}

func countTrue(values []bool) (count int) {
	for _, value := range values {
		if value {
			count++
		}
	}
	return count
}

// grow fits the tree one level at a time, and returns each row's leaf.
func (t *tree) grow(bins [][]uint8, offered []int, slopes []slope) []int {
	nodes := slices.Repeat([]int{1}, len(slopes))
	for width := 1; width < len(t.leaves); width *= 2 {
		gains, histograms := slices.Repeat([]float64{-1}, width), make([][binCount]slope, width)
		for _, feature := range offered {
			clear(histograms)
			for row, bin := range bins[feature] {
				histograms[nodes[row]-width][bin].add(slopes[row])
			}
			for i := range histograms {
				if limit, gain := bestLimit(&histograms[i]); gain > gains[i] {
					gains[i], t.splits[width+i] = gain, split{feature, limit}
				}
			}
		}
		for row, node := range nodes {
			nodes[row] = t.splits[node].child(node, bins, row)
		}
	}
	var sums [len(t.leaves)]slope
	for row := range nodes {
		nodes[row] -= len(t.leaves)
		sums[nodes[row]].add(slopes[row])
	}
	for leaf, sum := range sums {
		t.leaves[leaf] = -learningRate * sum.gradient / (sum.curvature + ridge)
	}
	return nodes
}

// bestLimit can choose the last bin, which keeps the node whole.
func bestLimit(histogram *[binCount]slope) (limit uint8, gain float64) {
	var total, left slope
	for _, bin := range histogram {
		total.add(bin)
	}
	limit, gain = binCount-1, total.gain()
	for i, bin := range histogram {
		left.add(bin)
		right := slope{total.gradient - left.gradient, total.curvature - left.curvature}
		if both := left.gain() + right.gain(); both > gain*(1+1e-9) {
			limit, gain = uint8(i), both
		}
	}
	return limit, gain
}

func (c *classifier) predict(data examples) []bool {
	bins, answers := c.bin(data), make([]bool, len(data.labels))
	for row := range answers {
		score := 0.0
		for i := range c.trees {
			t, node := &c.trees[i], 1
			for range treeDepth {
				node = t.splits[node].child(node, bins, row)
			}
			score += t.leaves[node-len(t.leaves)]
		}
		answers[row] = score > 0
	}
	return answers
}
