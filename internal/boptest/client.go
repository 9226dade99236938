// Package boptest speaks to the REST service of BOPTEST, the building benchmark of IBPSA. docs/boptest.md is the guide.
package boptest

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
)

// URLVariable names the environment variable that holds the service's address.
const URLVariable = "HVACBRIDGE_BOPTEST_URL"

// Client is one service.
type Client struct {
	URL string
	// Timeout limits the wait for a free worker, and for each answer.
	Timeout time.Duration
}

// refusal is an answer that is no success.
type refusal struct {
	status int
	text   string
}

func (r *refusal) Error() string { return fmt.Sprintf("BOPTEST answered %d: %s", r.status, r.text) }

// A redirect would turn a request to advance into another request.
var httpClient = &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

// request decodes the answer into result, unless that is nil.
func (c Client) request(ctx context.Context, method, path string, body, result any) error {
	const largestAnswer = 256 << 20
	limited, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	var sent []byte
	if body != nil {
		sent, _ = json.Marshal(body) // Our own numbers are finite.
	}
	request, err := http.NewRequestWithContext(limited, method, strings.TrimSuffix(c.URL, "/")+path, bytes.NewReader(sent))
	if err != nil || request.URL.Scheme != "http" && request.URL.Scheme != "https" {
		return fault.Inputf("boptest.url: %q is no address; write it as http://127.0.0.1:8000", c.URL)
	}
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	var data []byte
	response, err := httpClient.Do(request)
	if err == nil {
		defer response.Body.Close()
		data, err = io.ReadAll(io.LimitReader(response.Body, largestAnswer))
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil && limited.Err() != nil:
		return fmt.Errorf("BOPTEST has not answered %s within %v; raise boptest.timeout_s if it is only slow", strings.Split(path, "/")[1], c.Timeout)
	case err != nil:
		return fmt.Errorf("cannot reach BOPTEST at %s: %w", c.URL, cause(err))
	case response.StatusCode != http.StatusOK:
		return &refusal{response.StatusCode, reasonIn(data)}
	case result != nil && json.Unmarshal(data, result) != nil:
		return fmt.Errorf("%s does not answer as BOPTEST does: %s", c.URL, reasonIn(data))
	}
	return nil
}

// cause leaves out the request's address, which holds the test's id.
func cause(err error) error {
	if outer, ok := errors.AsType[*url.Error](err); ok {
		return outer.Err
	}
	return err
}

// reasonIn keeps the end of a long text, where a traceback has its cause.
func reasonIn(data []byte) string {
	var answer struct{ Message string }
	if json.Unmarshal(data, &answer) != nil || answer.Message == "" {
		answer.Message = string(data)
	}
	text := []rune(words.Printable(strings.Join(strings.Fields(answer.Message), " ")))
	if len(text) > 500 {
		return string(text[:150]) + " … " + string(text[len(text)-300:])
	}
	return string(text)
}

// Test is a test case that a worker runs for us.
type Test struct {
	client Client
	id     string
}

// Select waits for a worker. The caller releases the test.
func (c Client) Select(ctx context.Context, name string) (_ *Test, err error) {
	var selected struct{ TestID string }
	// Only this form gives the id before a worker is free, and Ctrl-C must not lose it.
	asking, cancel := context.WithTimeout(context.WithoutCancel(ctx), releaseTime)
	defer cancel()
	err = c.request(asking, http.MethodPost, "/testcases/"+url.PathEscape(name)+"/select-true", nil, &selected)
	if refused, ok := errors.AsType[*refusal](err); ok && refused.status == http.StatusNotFound {
		return nil, c.explainUnknown(ctx, name)
	} else if errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("BOPTEST at %s has not answered within %v", c.URL, releaseTime)
	} else if err != nil {
		return nil, err
	} else if selected.TestID == "" {
		return nil, fmt.Errorf("%s does not answer as BOPTEST does: it gave no testid", c.URL)
	}
	t := &Test{c, url.PathEscape(selected.TestID)}
	if err := t.awaitWorker(ctx); err != nil {
		return nil, errors.Join(err, t.Release())
	}
	return t, nil
}

func (c Client) explainUnknown(ctx context.Context, name string) error {
	var cases []struct{ TestCaseID string }
	if c.request(ctx, http.MethodGet, "/testcases", nil, &cases) != nil {
		return fault.Inputf("%s lists no test cases; it must be the web service of BOPTEST 0.7 or later, with its cases loaded", c.URL)
	}
	var names []string
	for _, listed := range cases {
		names = append(names, listed.TestCaseID)
	}
	return fault.Inputf("BOPTEST at %s has no test case %q; it has %s", c.URL, name, words.Printable(words.Listed(names, 20)))
}

func (t *Test) awaitWorker(ctx context.Context) error {
	deadline := time.Now().Add(t.client.Timeout)
	for wait := 20 * time.Millisecond; ; wait = min(2*wait, time.Second) {
		var status string
		if err := t.client.request(ctx, http.MethodGet, "/status/"+t.id, nil, &status); err != nil || status == "Running" {
			return err
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("no worker of BOPTEST has become free within %v; the service is full, so start more workers, "+
				"lower --jobs, or raise boptest.timeout_s", t.client.Timeout)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait):
		}
	}
}

const releaseTime = 20 * time.Second

// Release frees the worker. It works after Ctrl-C, and does nothing the second time.
func (t *Test) Release() error {
	if t == nil || t.id == "" {
		return nil
	}
	id, client := t.id, Client{t.client.URL, min(t.client.Timeout, releaseTime)}
	t.id = ""
	err := client.request(context.Background(), http.MethodPut, "/stop/"+id, nil, nil)
	if refused, ok := errors.AsType[*refusal](err); err == nil || ok && refused.status == http.StatusBadRequest {
		return nil // The service has ended it already.
	}
	return fmt.Errorf("the test %s could not be released, and holds a worker until the service ends it: %w", id, err)
}

// call decodes the payload of the answer into result, unless that is nil.
func (t *Test) call(ctx context.Context, method, name string, body, result any) error {
	var answer struct{ Payload json.RawMessage }
	err := t.client.request(ctx, method, "/"+name+"/"+t.id, body, &answer)
	if refused, ok := errors.AsType[*refusal](err); ok && refused.status == http.StatusBadRequest && name == "scenario" {
		return fault.Inputf("boptest.period or boptest.prices: %w", err)
	} else if err == nil && result != nil && json.Unmarshal(answer.Payload, result) != nil {
		return fmt.Errorf("BOPTEST's answer to %s is not as we know it: %s", name, reasonIn(answer.Payload))
	}
	return err
}
