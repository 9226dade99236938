package scenarios

import (
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

const externalKind = "external"

// Code holds the keys of [controller] or [trigger] that name the user's own method. The lists and the table are
// behind pointers so that those two structs stay comparable.
type Code struct {
	Python     string          `toml:"python,omitempty" path:"code" doc:"Your own function or class, as FILE.py:NAME. It implies the kind external. A run executes it, so take such a scenario only from someone that you trust."`
	Command    *[]string       `toml:"command" path:"words" doc:"In place of python, a program and its arguments. It is started for each run, and speaks the external socket's protocol."`
	Files      *[]string       `toml:"files" path:"true" needs:"code=given" doc:"Further files that your method reads. A study runs again when one changes, and a bundle holds them."`
	Parameters *map[string]any `toml:"parameters" needs:"code=given" doc:"Keyword arguments for your function or class. A command gets them as JSON, in HVACBRIDGE_PARAMETERS."`
}

// HasCode reports whether a function, a class or a program is named.
func (c Code) HasCode() bool { return c.Python != "" || c.Command != nil && len(*c.Command) > 0 }

// codedPart is [controller] or [trigger].
type codedPart struct {
	table string
	kind  *string
	*Code
}

func (s *Scenario) codedParts() []codedPart {
	return []codedPart{{"controller", &s.Controller.Kind, &s.Controller.Code}, {"trigger", &s.Trigger.Kind, &s.Trigger.Code}}
}

// settleCode follows a file or a list of assignments. What that states of a part replaces what came before it.
func (s *Scenario) settleCode(layer settings.Origins) error {
	for _, part := range s.codedParts() {
		// Looking a key up in a file is slow, and most scenarios have no code.
		if !part.HasCode() {
			continue
		}
		python := part.Python != "" && layer.States(part.table+".python")
		command := part.Command != nil && len(*part.Command) > 0 && layer.States(part.table+".command")
		otherKind := *part.kind != externalKind && layer.States(part.table+".kind")
		switch {
		case python && command:
			return layer.Locate(settings.Errorf(part.table+".command", "%s.python names a method too; keep one of them", part.table))
		case otherKind && (python || command):
			return layer.Locate(settings.Errorf(part.table+".kind",
				"it is %s, and your own %s is named too; leave out one of them", *part.kind, part.table))
		case otherKind:
			part.Python, part.Command = "", nil
		case python:
			*part.kind, part.Command = externalKind, nil
		case command:
			*part.kind, part.Python = externalKind, ""
		}
	}
	return nil
}

// dropUnusedCode clears the keys of a part that runs no code, so that they count as no input.
func (s *Scenario) dropUnusedCode() {
	for _, part := range s.codedParts() {
		if *part.kind != externalKind || !part.HasCode() || part.table == "trigger" && s.Controller.isLocal() {
			*part.Code = Code{}
		}
	}
}

// chooseForCode sends at every step to a controller that no learned trigger was trained for.
func (s *Scenario) chooseForCode() {
	if (s.Controller.HasCode() || s.Controller.isLinear()) && s.Trigger.Kind == "learned" && !s.States("trigger.kind") {
		s.Trigger.Kind = "always"
	}
}

// idleCode adds the parameters and files that no code takes. Their needs tags cannot tell the two parts apart.
func (s *Scenario) idleCode(idle map[string]string) {
	for _, part := range s.codedParts() {
		for _, key := range []string{part.table + ".parameters", part.table + ".files"} {
			if !strings.HasPrefix(idle[key], "code=") {
				continue
			}
			delete(idle, key)
			if !part.HasCode() {
				idle[key] = part.table + ".python or " + part.table + ".command=given"
			}
		}
	}
}
