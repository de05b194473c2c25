package console

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/gorilla/mux"

	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/engine"
)

// request has its form parsed.
type request struct {
	*http.Request
	engine  *engine.Engine
	session *session // nil on a public route
}

type handler func(*request) (reply, error)

// viewing runs read under the engine's read lock. What it returns must not
// refer to the View.
func viewing[R reply](read func(*request, *engine.View) (R, error)) handler {
	return func(r *request) (reply, error) { return view(r, read) }
}

func view[R reply](r *request, read func(*request, *engine.View) (R, error)) (answer R, err error) {
	err = r.engine.View(func(v *engine.View) error {
		answer, err = read(r, v)
		return err
	})
	return answer, err
}

// changing runs apply in one transaction. A refusal shows the form again.
func changing(apply func(*request, *engine.Tx) (redirect, error), form func(*request, *engine.View) (page, error)) handler {
	return func(r *request) (reply, error) {
		var next redirect
		refusal := r.engine.Update(func(tx *engine.Tx) (err error) {
			next, err = apply(r, tx)
			return err
		})
		if refusal == nil {
			return next, nil
		}
		again, err := view(r, form)
		return again.refused(refusal), err
	}
}

// id reads a variable of the route. One too large for an id names nothing.
func (r *request) id(name string) engine.ID {
	id, _ := strconv.ParseInt(mux.Vars(r.Request)[name], 10, 64)
	return engine.ID(id)
}

func (r *request) quota(v *engine.View) (*engine.Quota, error) {
	if q := v.Quota(r.id("quota")); q != nil {
		return q, nil
	}
	return nil, notFound("There is no such quota. It may have been dropped.")
}

func (r *request) user(v *engine.View) (*engine.User, error) {
	if u := v.User(r.id("user")); u != nil {
		return u, nil
	}
	return nil, notFound("There is no such user.")
}

// field returns a posted value without the spaces around it.
func (r *request) field(name string) string { return strings.TrimSpace(r.PostForm.Get(name)) }

// wholeNumber reads a field that is not empty. Its range is the engine's to judge.
func wholeNumber(text, what string) (int64, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < 1 {
		return 0, invalid("%s must be a whole number above zero, not %q.", what, text)
	}
	return n, nil
}

// badInput turns a parser's error into a refusal of the named field.
func badInput(field string, err error) error { return invalid("%s: %v.", field, err) }
