//go:build !purego

package modular

import "golang.org/x/sys/cpu"

func fastestPath() Path {
	switch x := cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA:
		return Portable
	case !x.HasAVX512F || !x.HasAVX512DQ || !x.HasAVX512IFMA:
		return AVX2
	}
	return IFMA
}

var kernelsByMethod = [...]*kernels{
	ifma: &kernelsIFMA, wide512: &kernelsWide512, float: &kernelsFloat, wide256: &kernelsWide256,
}

// dot names its kernel, since a call through [kernels] would move the factors to the heap.
func (v *vector) dot(dst, addend *uint64, factors [][]uint64, n int) {
	switch pairs := len(factors) / 2; v.method {
	case ifma:
		dotIFMA(dst, addend, &factors[0], pairs, n, v.table())
	case wide512:
		dotWide512(dst, addend, &factors[0], pairs, n, v.table())
	case float:
		dotFloat(dst, addend, &factors[0], pairs, n, v.table())
	case wide256:
		dotWide256(dst, addend, &factors[0], pairs, n, v.table())
	}
}
