// Package tokens keeps the file that lists a cloud's buildings, each with the hash of
// its token and its limits. Changes edit the text in place, so comments stay.
package tokens

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

// Building is one entry. A limit of 0 leaves only those of the service.
type Building struct {
	Name string `toml:"name"`
	// Hash is in hexadecimal, after "revoked:" if the token no longer counts.
	Hash              string `toml:"token_sha256"`
	Sessions          int    `toml:"max_sessions" range:"0..1000000"`
	MemoryMB          int    `toml:"max_memory_mb" range:"0..1000000000"`
	RequestsPerMinute int    `toml:"max_requests_per_minute" range:"0..1000000000"`
}

const revokedMark = "revoked:"

// validName is compiled when needed, since that takes longer than all else at the program's start.
var validName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\pL\pN][\pL\pN ._-]{0,99}$`) })

func (b Building) revoked() bool { return strings.HasPrefix(b.Hash, revokedMark) }

func parse(path, text string) ([]Building, error) {
	var file struct {
		Buildings []Building `toml:"buildings"`
	}
	document, err := settings.Parse(path, filepath.Dir(path), text)
	if err == nil {
		err = document.Apply(&file)
	}
	if err != nil {
		return nil, fault.Input(err)
	}
	names, hashes := map[string]bool{}, map[string]bool{}
	for i, b := range file.Buildings {
		hash, err := hex.DecodeString(strings.TrimPrefix(b.Hash, revokedMark))
		switch {
		case !validName().MatchString(b.Name):
			return nil, fault.Inputf("%s: building %d needs a name of up to 100 letters, digits, spaces, dots and dashes",
				path, i+1)
		case err != nil || len(hash) != sha256.Size:
			return nil, fault.Inputf("%s: token_sha256 of %s is not 64 hexadecimal digits; bridge cloud token add writes it",
				path, b.Name)
		case names[b.Name] || hashes[string(hash)]:
			return nil, fault.Inputf("%s: %s has the name or the token of an earlier building", path, b.Name)
		}
		names[b.Name], hashes[string(hash)] = true, true
	}
	return file.Buildings, nil
}

// ErrNoBuilding tells that a file is readable, and admits nobody.
var ErrNoBuilding = errors.New("lists no building")

// Load returns the accounts of the tokens that are in force.
func Load(path string) ([]cloud.Account, error) {
	text, err := textfile.Read(path, textfile.SettingsLimit)
	if err != nil {
		return nil, fault.Input(err)
	}
	buildings, err := parse(path, text)
	if err == nil && len(buildings) == 0 {
		err = fault.Inputf("%s %w; add one with bridge cloud token add NAME --tokens %[1]s", path, ErrNoBuilding)
	}
	var accounts []cloud.Account
	for _, b := range slices.DeleteFunc(buildings, Building.revoked) {
		hash, _ := hex.DecodeString(b.Hash) // parse has checked it.
		accounts = append(accounts, cloud.Account{
			TokenSHA256: [sha256.Size]byte(hash), Sessions: b.Sessions, MemoryBytes: int64(b.MemoryMB) * words.Megabyte,
			RequestsPerMinute: b.RequestsPerMinute,
		})
	}
	return accounts, err
}

// Add returns a new token for a building, and stores its hash. A building whose token
// was revoked keeps the limits that it had.
func Add(path string, building Building) (token string, err error) {
	token = rand.Text() + rand.Text()
	hash := fmt.Sprintf("%x", sha256.Sum256([]byte(token)))
	err = edit(path, building.Name, func(text string, listed *Building) (string, error) {
		switch {
		case listed == nil:
			return strings.TrimLeft(text+
				fmt.Sprintf("\n[[buildings]]\nname = %q\ntoken_sha256 = %q\nmax_sessions = %d\nmax_memory_mb = %d\nmax_requests_per_minute = %d\n",
					building.Name, hash, building.Sessions, building.MemoryMB, building.RequestsPerMinute), "\n"), nil
		case !listed.revoked():
			return "", fault.Inputf("%s already has a token for %s; revoke it first", path, building.Name)
		}
		return strings.ReplaceAll(text, listed.Hash, hash), nil
	})
	if err != nil {
		return "", err
	}
	return token, nil
}

// Revoke marks a building's token as void.
func Revoke(path, name string) error {
	return edit(path, name, func(text string, listed *Building) (string, error) {
		switch {
		case listed == nil:
			return "", fault.Inputf("%s lists no building named %q", path, name)
		case listed.revoked():
			return text, nil
		case !strings.Contains(text, listed.Hash):
			return "", fault.Inputf("%s spells the hash of %s with escapes; remove the building by hand", path, name)
		}
		return strings.ReplaceAll(text, listed.Hash, revokedMark+listed.Hash), nil
	})
}

// edit changes the file under a lock, since of two changes at once one would be lost.
func edit(path, name string, change func(text string, listed *Building) (string, error)) (err error) {
	lock := path + ".lock"
	if err := atomicfile.Create(lock, nil); errors.Is(err, fs.ErrExist) {
		return fault.Inputf("another command is changing %s; if none is, remove %s", path, lock)
	} else if err != nil {
		return fault.Input(err)
	}
	defer func() { err = errors.Join(err, os.Remove(lock)) }()
	var text string
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		if text, err = textfile.Read(path, textfile.SettingsLimit); err != nil {
			return fault.Input(err)
		}
	}
	buildings, err := parse(path, text)
	if err != nil {
		return err
	}
	var listed *Building
	if at := slices.IndexFunc(buildings, func(b Building) bool { return b.Name == name }); at >= 0 {
		listed = &buildings[at]
	}
	if text, err = change(text, listed); err != nil {
		return err
	}
	if _, err := parse(path, text); err != nil {
		return err
	}
	return atomicfile.Write(path, []byte(text))
}
