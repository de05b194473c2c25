package console

import (
	"net/http"
	"path"
	"strings"
)

type signInPage struct {
	Problem string
	// Next is the page that was asked for.
	Next string
}

func signInReply(status int, data signInPage) reply {
	return page{status: status, template: "sign_in", title: "Sign in", data: data}
}

// askToSignIn answers a request without a session.
func askToSignIn(r *request) (reply, error) {
	var data signInPage
	if r.Method == http.MethodGet {
		data.Next = r.URL.RequestURI()
	}
	return signInReply(http.StatusUnauthorized, data), nil
}

func (c *Console) signInByLink(r *request) (reply, error) {
	code := r.Form.Get("code")
	switch {
	case c.gate.redeem(code):
		return redirect{to: root, cookie: c.gate.open(r.Request)}, nil
	case c.gate.sessionOf(r.Request) != nil:
		return redirect{to: root}, nil
	case code == "":
		return signInReply(http.StatusOK, signInPage{}), nil
	default:
		return signInReply(http.StatusUnauthorized, signInPage{Problem: "This link has been used or has expired. Sign in with the token instead."}), nil
	}
}

func (c *Console) signInByToken(r *request) (reply, error) {
	next := r.PostForm.Get("next")
	if target, _, _ := strings.Cut(next, "?"); !strings.HasPrefix(target, root) || !strings.HasPrefix(path.Clean(target)+"/", root) {
		next = root
	}
	if refusal := c.gate.checkToken(r.Request, r.field("token")); refusal != nil {
		return signInReply(refusal.status, signInPage{Problem: refusal.message, Next: next}), nil
	}
	return redirect{to: next, cookie: c.gate.open(r.Request)}, nil
}

func (c *Console) signOut(r *request) (reply, error) {
	return redirect{to: signInPath, cookie: c.gate.close(r.Request, r.session)}, nil
}
