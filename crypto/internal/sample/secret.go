package sample

import "github.com/hvacbridge/hvacbridge/crypto/internal/modular"

// Secret is a secret key s with the randomness for encrypting under it.
//
// A ciphertext of m is (c0, c1) = (m + e − c1·s, c1), so c0 + c1·s = m + e. Its uniform half
// c1 is sent as a seed, which halves a request. Lattigo's encryptor (core/rlwe/encryptor.go)
// cannot take its noise from a seed, so encryption is the project's own.
type Secret struct {
	// Random is the secret stream that the key, the noise and the seeds come from.
	Random Stream
	// Plus and Minus hold the values of s and −s, by prime.
	Plus, Minus [][]uint64

	prime *modular.Prime // for its path
}

// NewSecret draws a key whose coefficients are −1, 0 or 1, each with chance ⅓ and on its own,
// as the security table assumes. Lattigo v5's ternary sampler does not: it ties a
// coefficient to the sign of the one before.
func NewSecret(primes []*modular.Prime, random Stream) *Secret {
	k, s := &Secret{Random: random, prime: primes[0]}, ternary(random, primes[0].N)
	for _, p := range primes {
		plus, minus := make([]uint64, p.N), make([]uint64, p.N)
		p.ReduceSigned(plus, s)
		p.Forward(plus, plus)
		p.Scale(minus, plus, p.Q-1)
		k.Plus, k.Minus = append(k.Plus, plus), append(k.Minus, minus)
	}
	return k
}

// ternary takes bytes modulo 3, and rejects the one value that would cause a bias.
// So its only branch is on draws that are thrown away.
func ternary(random Stream, count int) []uint64 {
	integers, draws := make([]uint64, 0, count), make([]byte, 256)
	for len(integers) < count {
		random.Fill(draws)
		for _, draw := range draws {
			if draw < 255 && len(integers) < count {
				integers = append(integers, uint64(draw%3)-1)
			}
		}
	}
	return integers
}

const (
	// NoiseBlock divides the length of the rows that [Secret.Noise] takes.
	NoiseBlock = modular.RankBlock
	// largestNoise is six deviations.
	largestNoise = 19
)

// noiseTail holds 2^63·P(e ≤ k) for k from −19 to −1, where P(e = k) ∝ exp(−k²/(2·3.2²)).
// It is written out because math.Exp differs between processors in its last bit.
var noiseTail = [largestNoise]uint64{
	25430877142, 180303764092, 1035720765741, 5320898019441, 24790099238209,
	105016240871281, 404844185517231, 1421132048062490, 4545410975374732, 13256476686756692,
	35284788206792663, 85806674700274300, 190897871411629108, 389160813155500313, 728399351648090118,
	1254849498001311549, 1995814588836731413, 2941674183768727545, 4036749600168034417,
}

// noiseThresholds holds, for k from −19 to 18, the largest draw of 63 bits that gives at most k.
var noiseThresholds = func() (thresholds [2 * largestNoise]uint64) {
	for i, tail := range noiseTail {
		thresholds[i], thresholds[len(thresholds)-1-i] = tail-1, 1<<63-tail-1
	}
	return thresholds
}()

// Noise fills a row with a fresh e, as integers in two's complement: a discrete Gaussian of
// deviation 3.2. Each is the rank of a uniform draw in the whole table of cumulative
// chances, so no branch or address depends on it, as in FrodoKEM (PQCrypto-LWEKE, src/noise.c).
func (k *Secret) Noise(integers []uint64) {
	k.Random.words(integers)
	k.prime.Rank(integers, noiseThresholds[:], -largestNoise)
}

// AppendSeed appends a fresh seed and returns the stream that it expands to.
// A seed used twice under one key would reveal the difference of two plaintexts.
func (k *Secret) AppendSeed(message []byte) ([]byte, Stream) {
	message = append(message, zeros[:SeedBytes]...)
	seed := message[len(message)-SeedBytes:]
	k.Random.Fill(seed)
	return message, Seed(seed).Expand()
}
