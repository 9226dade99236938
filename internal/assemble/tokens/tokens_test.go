package tokens

import (
	"crypto/sha256"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/controller/cloud"
)

func TestATokenIsStoredHashedRevokedAndReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "tokens.toml")
	if err := os.WriteFile(path, []byte("\ufeff# our campus\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	add := func(b Building) cloud.Account {
		token, err := Add(path, b)
		if text, _ := os.ReadFile(path); err != nil || len(token) < 32 || strings.Contains(string(text), token) ||
			!strings.Contains(string(text), "# our campus") {
			t.Fatalf("got %q, %v, in\n%s", token, err, text)
		}
		return cloud.Account{
			TokenSHA256: sha256.Sum256([]byte(token)), Sessions: b.Sessions, MemoryBytes: int64(b.MemoryMB) * 1e6,
			RequestsPerMinute: b.RequestsPerMinute,
		}
	}
	inForce := func(want ...cloud.Account) {
		t.Helper()
		if got, err := Load(path); err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %v, %v, want %v", got, err, want)
		}
	}
	first := Building{Name: "Hörsaal 1", Sessions: 2, MemoryMB: 3, RequestsPerMinute: 4}
	hall, lab := add(first), add(Building{Name: "lab"})
	for _, bad := range []Building{{Name: "lab"}, {Name: ""}, {Name: "a\"\n"}, {Name: "b", Sessions: -1}} {
		if _, err := Add(path, bad); err == nil {
			t.Errorf("%+v was added", bad)
		}
	}
	if Revoke(path, "nobody") == nil {
		t.Error("an unknown building was revoked")
	}
	inForce(hall, lab)
	for range 2 {
		if err := Revoke(path, first.Name); err != nil {
			t.Fatal(err)
		}
		inForce(lab)
	}
	inForce(add(first), lab)
}

func FuzzParse(f *testing.F) {
	f.Add("[[buildings]]\nname = 'a'\ntoken_sha256 = '" + strings.Repeat("ab", 32) + "'\nmax_sessions = 1")
	f.Add("[[buildings]]\nname = 'a'\ntoken_sha256 = 'revoked:ab'")
	f.Fuzz(func(t *testing.T, text string) {
		buildings, _ := parse("tokens.toml", text)
		for _, b := range buildings {
			if len(strings.TrimPrefix(b.Hash, revokedMark)) != 2*sha256.Size || b.Sessions < 0 {
				t.Errorf("accepted %+v", b)
			}
		}
	})
}
