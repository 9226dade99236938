package cloud

import (
	"context"
	"crypto/sha256"
	"errors"
	"net/http"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

var (
	// errQuota passes with time, or when the building's other sessions end.
	errQuota   = errors.New("this building is at a limit of its token")
	errRevoked = errors.New("the token has been revoked")
)

// Account is one building's token, and what that may use. A limit of 0 leaves only those of the service.
type Account struct {
	// TokenSHA256 is the hash of a long random token. The service never holds the token itself.
	TokenSHA256 [sha256.Size]byte
	// Sessions and MemoryBytes are as in [Limits].
	Sessions    int
	MemoryBytes int64
	// RequestsPerMinute may come at once, and are then held to that pace.
	RequestsPerMinute int
}

// Accounts lists the buildings that a [Service] admits. Its zero value admits none.
// It is safe for concurrent use.
type Accounts struct {
	mutex  sync.RWMutex
	byHash map[[sha256.Size]byte]*account
}

// Set replaces the list. The sessions of a token that is no longer on it end at once.
// All others go on, under their new limits.
func (a *Accounts) Set(list []Account) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	next := make(map[[sha256.Size]byte]*account, len(list))
	for _, limits := range list {
		holder := a.byHash[limits.TokenSHA256]
		if holder == nil {
			holder = &account{}
			holder.valid, holder.revoke = context.WithCancel(context.Background())
		}
		holder.setLimits(limits)
		next[limits.TokenSHA256] = holder
	}
	for hash, holder := range a.byHash {
		if next[hash] == nil {
			holder.revoke()
		}
	}
	a.byHash = next
}

// find returns the account of a request's token, or nil. Its time depends on the token's hash alone.
func (a *Accounts) find(request *http.Request) *account {
	token, isBearer := strings.CutPrefix(request.Header.Get("Authorization"), "Bearer ")
	if a == nil || !isBearer {
		return nil
	}
	a.mutex.RLock()
	defer a.mutex.RUnlock()
	return a.byHash[sha256.Sum256([]byte(token))]
}

// account is what one token uses now. A nil one has no limits.
type account struct {
	valid  context.Context
	revoke context.CancelFunc

	mutex    sync.Mutex
	limits   Account
	sessions int
	memory   int64
	pace     *rate.Limiter // nil for any pace
}

func (a *account) setLimits(limits Account) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if perMinute := limits.RequestsPerMinute; perMinute <= 0 {
		a.pace = nil
	} else if perMinute != a.limits.RequestsPerMinute {
		a.pace = rate.NewLimiter(rate.Limit(perMinute)/60, perMinute)
	}
	a.limits = limits
}

// take books sessions and memory if the limits allow it, and give returns them.
func (a *account) take(sessions int, memory int64) bool {
	if a == nil {
		return true
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if sessions > 0 && a.limits.Sessions > 0 && a.sessions+sessions > a.limits.Sessions ||
		memory > 0 && a.limits.MemoryBytes > 0 && a.memory+memory > a.limits.MemoryBytes {
		return false
	}
	a.sessions, a.memory = a.sessions+sessions, a.memory+memory
	return true
}

func (a *account) give(sessions int, memory int64) { a.take(-sessions, -memory) }

func (a *account) couldHold(memory int64) bool {
	if a == nil {
		return true
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return a.limits.MemoryBytes <= 0 || memory <= a.limits.MemoryBytes
}

// allow returns nil once a frame may be answered. It waits only briefly for a request's
// turn, since a building that gave up meanwhile would go on holding its session.
func (a *account) allow(ctx context.Context, isRequest bool) error {
	if a == nil {
		return nil
	}
	a.mutex.Lock()
	pace := a.pace
	a.mutex.Unlock()
	if pace != nil && isRequest {
		ctx, cancel := context.WithTimeout(ctx, longestPause+100*time.Millisecond)
		defer cancel()
		if pace.Wait(ctx) != nil {
			return errQuota
		}
	}
	if a.valid.Err() != nil {
		return errRevoked
	}
	return nil
}
