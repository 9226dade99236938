package fmi

import (
	"fmt"
	"math"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/ebitengine/purego"
)

const (
	keptMessages   = 10
	shownWarnings  = 5
	longestMessage = 2000
)

// messages is the log of one instance.
type messages struct {
	mutex sync.Mutex
	// troubles holds the warnings and errors since the last were taken, which chatter must not crowd out.
	latest, troubles []string
	// unshown holds the warnings that nobody has taken yet, and kinds those of all so far.
	unshown []string
	kinds   warningKinds
	// console is nil outside a child process.
	console *console
}

// A process can make only so many callbacks, so all instances share them. The
// environment pointer that an FMU hands back is a key of this map.
var (
	logs    sync.Map
	lastKey atomic.Uintptr
)

func logMessage(key uintptr, status int32, text string) {
	entry, found := logs.Load(key)
	if !found {
		// Some FMUs hand back another pointer. A child has but one instance.
		entry, found = logs.Load(lastKey.Load())
		if !found {
			return
		}
	}
	log := entry.(*messages)
	log.mutex.Lock()
	defer log.mutex.Unlock()
	log.add(strings.TrimSpace(text), status >= statusWarning)
}

func (m *messages) add(text string, isWarning bool) {
	keep := func(list []string) []string {
		list = append(slices.DeleteFunc(list, func(earlier string) bool { return earlier == text }), text)
		return list[max(0, len(list)-keptMessages):]
	}
	if m.latest = keep(m.latest); !isWarning {
		return
	}
	if m.troubles = keep(m.troubles); m.kinds.isNew(text) {
		m.unshown = append(m.unshown, text)
	}
}

// warningKinds holds the first few warnings, without their numbers.
type warningKinds []string

var numbers = regexp.MustCompile(`[-+]?[0-9][0-9.]*([eE][-+]?[0-9]+)?`)

func (k *warningKinds) isNew(text string) bool {
	if len(*k) == shownWarnings {
		return false
	}
	kind := numbers.ReplaceAllString(text, "")
	if slices.Contains(*k, kind) {
		return false
	}
	*k = append(*k, kind)
	return true
}

func (m *messages) takeWarnings() (warnings []string) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.console.drain(m.add)
	warnings, m.unshown, m.troubles = m.unshown, nil, nil
	return warnings
}

// tail words the latest messages for the end of an error.
func (m *messages) tail() string {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.console.drain(m.add); len(m.latest) == 0 {
		return "; it logged nothing"
	}
	if len(m.troubles) > 0 {
		m.latest = m.troubles
	}
	return "; its log ends:\n  " + strings.Join(m.latest, "\n  ")
}

var logger3 = sync.OnceValue(func() uintptr {
	return purego.NewCallback(func(key, status, _, message uintptr) uintptr {
		logMessage(key, int32(status), cString(message))
		return 0
	})
})

// The FMI 2 logger is variadic, like printf, and many FMUs log just "%s". So it
// declares the registers and stack slots in which further arguments arrive. Those that
// were not passed hold junk, and are never used.
var logger2 = sync.OnceValue(func() uintptr {
	if runtime.GOOS == "windows" || runtime.GOOS == "darwin" && runtime.GOARCH == "arm64" {
		return purego.NewCallback(func(key, _, status, _, format, a, b, c, d, e, f, g, h, i uintptr) uintptr {
			slots := []uintptr{a, b, c, d, e, f, g, h, i}
			if runtime.GOOS == "darwin" {
				slots = slots[3:] // Apple passes them all on the stack, past the eight registers.
			}
			logMessage(key, int32(status), expand(cString(format), slots, nil))
			return 0
		})
	}
	return purego.NewCallback(func(key, _, status, _, format, a, b, c, d, e, f uintptr, p, q, r, s, t, u float64) uintptr {
		logMessage(key, int32(status), expand(cString(format), []uintptr{a, b, c, d, e, f}, []float64{p, q, r, s, t, u}))
		return 0
	})
})

var conversion = regexp.MustCompile(`%%|%([-+0#]*[0-9]{0,2}(?:\.[0-9]{1,2})?)(ll|l|z|h)?([sdiuxceEfgG])`)

// expand does the common part of printf. Where floats is nil, they are among the slots.
func expand(format string, slots []uintptr, floats []float64) string {
	if strings.Contains(format, "%*") || strings.Contains(format, ".*") {
		return format // A width as an argument would shift all others.
	}
	return conversion.ReplaceAllStringFunc(format, func(text string) string {
		parts := conversion.FindStringSubmatch(text)
		flags, verb := "%"+parts[1], parts[3]
		isFloat := strings.ContainsAny(verb, "eEfgG")
		var bits uint64
		switch {
		case text == "%%":
			return "%"
		case isFloat && len(floats) > 0:
			bits, floats = math.Float64bits(floats[0]), floats[1:]
		case len(slots) == 0 || isFloat && floats != nil:
			return text
		default:
			bits, slots = uint64(slots[0]), slots[1:]
		}
		wide := parts[2] == "ll" || parts[2] == "z" || parts[2] == "l" && runtime.GOOS != "windows"
		switch {
		case isFloat:
			return fmt.Sprintf(flags+verb, math.Float64frombits(bits))
		case verb == "s":
			return fmt.Sprintf(flags+verb, cString(uintptr(bits)))
		case wide:
			return fmt.Sprintf(flags+goVerbs.Replace(verb), int64(bits))
		case verb == "d" || verb == "i":
			return fmt.Sprintf(flags+"d", int32(bits))
		}
		return fmt.Sprintf(flags+goVerbs.Replace(verb), uint32(bits))
	})
}

var goVerbs = strings.NewReplacer("i", "d", "u", "d")

// cString copies a C string. A message that merely contains "%s" makes junk of the address.
func cString(address uintptr) (text string) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil {
			text = "?"
		}
	}()
	const firstPage = 4096
	if address < firstPage {
		return ""
	}
	var bytes []byte
	for ; len(bytes) < longestMessage; address++ {
		char := **(**byte)(unsafe.Pointer(&address))
		if char == 0 {
			break
		}
		bytes = append(bytes, char)
	}
	return strings.ToValidUTF8(string(bytes), "?")
}
