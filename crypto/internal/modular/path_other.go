//go:build !amd64 || purego

package modular

func fastestPath() Path { return Portable }

var kernelsByMethod [wide256 + 1]*kernels

func (v *vector) dot(_, _ *uint64, _ [][]uint64, _ int) { panic("modular: this build has no kernels") }
