package modular

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tuneinsight/lattigo/v5/ring"
)

// newRing takes the first usable prime from start on, in this direction.
func newRing(t testing.TB, degree int, kind ring.Type, start uint64, direction int) *ring.Ring {
	step := uint64(4 * degree)
	q := max(start/step, 1)*step + 1
	for q += uint64(min(direction, 0)) * step; !ring.IsPrime(q) || q == 1; q += uint64(direction) * step {
		if q == 1 {
			direction = 1
		}
	}
	r, err := ring.NewRingFromType(degree, []uint64{q}, kind)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// eachRing covers every size of prime, and at every degree the primes on both sides of each method's limit.
func eachRing(t *testing.T, test func(t *testing.T, p *Prime, sub *ring.SubRing, random *rand.Rand)) {
	var rings []*ring.Ring
	for _, kind := range []ring.Type{ring.Standard, ring.ConjugateInvariant} {
		for degree := minDegree / 2; degree <= maxDegree; degree *= 2 {
			rings = append(rings, newRing(t, degree, kind, 0, 1), newRing(t, degree, kind, 1<<30, -1),
				newRing(t, degree, kind, narrowLimit, -1), newRing(t, degree, kind, narrowLimit, 1),
				newRing(t, degree, kind, wideLimit, -1))
		}
		for size := 16; size <= 61; size++ {
			rings = append(rings, newRing(t, minDegree<<(size%2), kind, 1<<size, -1))
		}
	}
	for _, path := range Available() {
		t.Run(path.String(), func(t *testing.T) {
			for _, r := range rings {
				sub := r.SubRings[0]
				p := New(sub, path)
				if wanted := path != Portable && p.N >= minDegree && p.Q < wideLimit; wanted != (p.vector != nil) {
					t.Fatalf("N=%d q=%d: kernels wanted: %t", p.N, p.Q, wanted)
				}
				test(t, p, sub, rand.New(rand.NewPCG(p.Q, uint64(p.N))))
			}
		})
	}
}

const patterns = 5

// row returns words up to largest: random ones, or edge values.
func row(random *rand.Rand, n int, largest uint64, pattern int) []uint64 {
	words, edges := make([]uint64, n), []uint64{0, largest, 1, largest - 1, largest / 2, largest/2 + 1}
	for i := range words {
		words[i] = [patterns]uint64{
			random.Uint64N(largest), largest, edges[random.IntN(2)], edges[random.IntN(len(edges))], 0,
		}[pattern]
	}
	return words
}

func same(t *testing.T, p *Prime, name string, got, want []uint64) {
	t.Helper()
	for i := range want {
		if got[i] != want[i] {
			t.Fatalf("%s, N=%d root=%d q=%d: word %d is %d, want %d", name, p.N, p.sub.NthRoot, p.Q, i, got[i], want[i])
		}
	}
}

func TestTransformsEqualLattigos(t *testing.T) {
	eachRing(t, func(t *testing.T, p *Prime, sub *ring.SubRing, random *rand.Rand) {
		got, want := make([]uint64, p.N), make([]uint64, p.N)
		for pattern := range patterns {
			a := row(random, p.N, p.Q-1, pattern)
			sub.NTT(a, want)
			p.Forward(got, a)
			same(t, p, "forward", got, want)
			p.Inverse(got, got)
			same(t, p, "there and back", got, a)
			sub.INTT(a, want)
			p.Inverse(got, a)
			same(t, p, "inverse", got, want)
			p.Forward(got, got)
			same(t, p, "back and there", got, a)
		}
		count := 16 << random.IntN(6)
		short := row(random, p.N, p.Q-1, 0)
		clear(want)
		for i := range count {
			want[i*p.N/count] = short[i]
		}
		sub.NTT(want, want)
		p.ForwardSparse(short, count)
		same(t, p, "sparse", short, want)
	})
}

func TestLoopsEqualLattigosArithmetic(t *testing.T) {
	eachRing(t, func(t *testing.T, p *Prime, sub *ring.SubRing, random *rand.Rand) {
		q, got, want := p.Q, make([]uint64, p.N), make([]uint64, p.N)
		expect := func(name string, word func(i int) uint64) {
			t.Helper()
			for i := range want {
				want[i] = word(i)
			}
			same(t, p, name, got, want)
		}
		times := func(a, b uint64) uint64 { return ring.BRed(a%q, b, q, sub.BRedConstant) }
		for pattern := range patterns - 1 {
			a, b, w := row(random, p.N, q-1, pattern), row(random, p.N, q-1, pattern), row(random, 2, q-1, pattern)
			p.Add(got, a, b)
			expect("add", func(i int) uint64 { return (a[i] + b[i]) % q })
			copy(got, a)
			p.AddScalar(got, w[0])
			expect("add a scalar", func(i int) uint64 { return (a[i] + w[0]) % q })
			p.Scale(got, a, w[0])
			expect("scale", func(i int) uint64 { return times(a[i], w[0]) })
			foreign := row(random, p.N, max(q, narrowLimit)-1, pattern)
			p.Combine(got, foreign, w[0], b, w[1])
			expect("combine", func(i int) uint64 { return (times(foreign[i], w[0]) + times(b[i], w[1])) % q })

			words := row(random, p.N, 1<<64-1, pattern)
			p.Reduce(got, words)
			expect("reduce", func(i int) uint64 { return words[i] % q })
			for i := range words {
				words[i] = uint64(int64(words[i]+1<<63) >> (63 - MaxSignedBits))
			}
			p.ReduceSigned(got, words)
			expect("reduce signed", func(i int) uint64 { return uint64(int64(words[i])%int64(q)+int64(q)) % q })

			for i := range words {
				words[i] = uint64(int64(words[i]) >> (MaxSignedBits - 60))
			}
			values := make([]uint64, p.N)
			p.ReduceSigned(values, words)
			sub.NTT(values, values)
			p.ForwardSigned(words, words)
			p.ScaleDifference(got, words, b, max(w[0], 1))
			expect("a difference", func(i int) uint64 { return times(values[i]+q-b[i], max(w[0], 1)) })
			p.Dot(got, nil, words, b)
			expect("a product", func(i int) uint64 { return times(values[i], b[i]) })

			step := 1 << 61 / q
			low := row(random, p.N, max(step-1, 1), pattern)
			p.Centre(got, low, a, step, step*q+1)
			expect("centre", func(i int) uint64 {
				if whole := low[i] + step*a[i]; whole > (step*q+1)/2 {
					return whole - (step*q + 1)
				}
				return low[i] + step*a[i]
			})

			g := ring.ModExp(ring.GaloisGen, random.Uint64N(uint64(p.N)), sub.NthRoot)
			index, _ := ring.AutomorphismNTTIndex(p.N, sub.NthRoot, g)
			copy(got, b)
			p.AddPermuted(got, a, p.Automorphism(g))
			expect("permute", func(i int) uint64 { return (b[i] + a[index[i]]) % q })
		}
	})
}

func TestDotEqualsLattigos(t *testing.T) {
	eachRing(t, func(t *testing.T, p *Prime, sub *ring.SubRing, random *rand.Rand) {
		for pattern := range patterns - 1 {
			rows := [][]uint64{
				row(random, p.N, p.Q-1, pattern), row(random, p.N, p.Q-1, pattern), row(random, p.N, p.Q-1, pattern),
			}
			for _, pairs := range []int{1, maxPairs, 1 + random.IntN(2*maxPairs+1)} {
				got, want := slices.Clone(rows[0]), slices.Clone(rows[0])
				addend := got
				if pairs%2 == 1 {
					addend, want = nil, make([]uint64, p.N)
				}
				var factors [][]uint64
				for range pairs {
					a, b := rows[random.IntN(3)], rows[random.IntN(3)]
					sub.MulCoeffsBarrettThenAdd(a, b, want)
					if random.IntN(2) == 0 {
						b = p.Compact(b)
					}
					factors = append(factors, a, b)
				}
				p.Dot(got, addend, factors...)
				same(t, p, fmt.Sprint(pairs, " products"), got, want)
			}
		}
	})
}

func TestRankCountsThresholds(t *testing.T) {
	thresholds := []uint64{0, 5, 1 << 40, 1<<63 - 2}
	for _, path := range Available() {
		p := New(newRing(t, minDegree, ring.Standard, 1<<30, -1).SubRings[0], path)
		words := slices.Repeat([]uint64{1, 2, 11, 12, 1 << 41, 1<<41 + 2, 1<<64 - 3, 1<<64 - 1}, 8)
		p.Rank(words, thresholds, -1)
		same(t, p, path.String(), words, slices.Repeat([]uint64{1<<64 - 1, 0, 0, 1, 1, 2, 2, 3}, 8))
	}
}

func TestTheVariableOnlySlowsDown(t *testing.T) {
	for _, c := range []struct {
		setting       string
		fastest, want Path
	}{{"", IFMA, IFMA}, {" AVX2 ", IFMA, AVX2}, {"portable", AVX2, Portable}, {"avx512-ifma", AVX2, AVX2}} {
		if got, err := choose(c.setting, c.fastest); got != c.want || err != nil {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
	if got, err := choose("sse", AVX2); got != AVX2 || err == nil || !strings.Contains(err.Error(), "portable, avx2") {
		t.Errorf("got %v, %v", got, err)
	}
}

func BenchmarkPrime(b *testing.B) {
	for _, size := range []int{47, 60} {
		for _, path := range Available() {
			p := New(newRing(b, 8192, ring.Standard, 1<<size, -1).SubRings[0], path)
			random := rand.New(rand.NewPCG(1, 1))
			x, y, z := row(random, p.N, p.Q-1, 0), row(random, p.N, p.Q-1, 0), row(random, p.N, p.Q-1, 0)
			run := func(name string, work func()) {
				b.Run(fmt.Sprintf("%s/%d-bit/%v", name, size, path), func(b *testing.B) {
					for b.Loop() {
						work()
					}
				})
			}
			run("forward", func() { p.Forward(x, x) })
			run("inverse", func() { p.Inverse(x, x) })
			run("dot", func() { p.Dot(x, x, y, z, z, y) })
			run("reduce", func() { p.ReduceSigned(x, y) })
		}
	}
}
