package wire

import (
	"testing"

	"pgregory.net/rapid"
)

func TestPackingRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		top := uint64(1) << rapid.IntRange(11, 60).Draw(t, "bits")
		p := Packing{
			Modulus: rapid.Uint64Range(top/2, top).Draw(t, "modulus"), Dropped: rapid.IntRange(0, 8).Draw(t, "dropped"),
		}
		residues := rapid.SliceOfN(rapid.Uint64Range(0, p.Modulus-1), 1, 40).Draw(t, "residues")
		packed := p.Append(nil, residues)
		if len(packed) != p.Size(len(residues)) {
			t.Fatalf("%d bytes, want %d", len(packed), p.Size(len(residues)))
		}
		in, got := Reader{rest: packed}, make([]uint64, len(residues))
		in.Residues(p, got)
		if in.Err != nil {
			t.Fatal(in.Err)
		}
		for i, want := range residues {
			if max(got[i], want)-min(got[i], want) > 1<<p.Dropped/2 {
				t.Fatalf("residue %d came back as %d", want, got[i])
			}
		}
	})
}
