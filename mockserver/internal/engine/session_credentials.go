package engine

import (
	"cmp"
	"crypto/pbkdf2"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/x509"
	"encoding/base64"
	"encoding/hex"
	"encoding/pem"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/ident"
)

// digest is the SHA-256 of a random token, which needs no salt or stretching.
type digest string

func digestOf(token string) digest {
	sum := sha256.Sum256([]byte(token))
	return digest(hex.EncodeToString(sum[:]))
}

func (d digest) matches(token string) bool {
	return subtle.ConstantTimeCompare([]byte(d), []byte(digestOf(token))) == 1
}

const passwordRounds = 600_000

// HashPassword returns a PasswordHash. It is slow by design, so call it outside View and Update.
func HashPassword(password string) (string, error) {
	return hashPassword(password, passwordRounds, rand.Text())
}

func hashPassword(password string, rounds int, salt string) (string, error) {
	key, err := pbkdf2.Key(sha256.New, password, []byte(salt), rounds, sha256.Size)
	return fmt.Sprintf("pbkdf2-sha256$%d$%s$%x", rounds, salt, key), err
}

// PasswordMatches is as slow as HashPassword, even for an empty hash, so that
// its time does not tell which users exist.
func PasswordMatches(hash, password string) bool {
	rounds, salt := passwordRounds, "none"
	if parts := strings.Split(hash, "$"); len(parts) == 4 {
		rounds, _ = strconv.Atoi(parts[1]) // A damaged hash matches nothing.
		salt = parts[2]
	}
	again, err := hashPassword(password, rounds, salt)
	return err == nil && subtle.ConstantTimeCompare([]byte(hash), []byte(again)) == 1
}

// PublicKeyProperties are the user properties that hold keys for key-pair login.
var PublicKeyProperties = [...]string{"RSA_PUBLIC_KEY", "RSA_PUBLIC_KEY_2"}

const minKeyBits = 2048

// ParsePublicKey reads a key as ALTER USER takes it, with or without its PEM
// lines, and returns it with Snowflake's fingerprint.
func ParsePublicKey(text string) (key *rsa.PublicKey, fingerprint string, err error) {
	der, _ := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(text), "")) // Bad text fails to parse below.
	if block, _ := pem.Decode([]byte(text)); block != nil {
		der = block.Bytes
	}
	parsed, err := x509.ParsePKIXPublicKey(der)
	key, isRSA := parsed.(*rsa.PublicKey)
	if err != nil || !isRSA || key.N.BitLen() < minKeyBits {
		return nil, "", refuse(Invalid, "New public key rejected by current policy. Reason: 'Invalid Public key'. "+
			"Give an RSA key of at least %d bits, as openssl rsa -pubout writes it.", minKeyBits)
	}
	sum := sha256.Sum256(der)
	return key, "SHA256:" + base64.StdEncoding.EncodeToString(sum[:]), nil
}

// LoginName returns the name that the user logs in with, in upper case.
func (u *User) LoginName() string {
	return strings.ToUpper(cmp.Or(u.Properties["LOGIN_NAME"], string(u.Name)))
}

func (u *User) mayLogIn() bool { return !u.Dropped() && !u.Disabled }

// UserLoggingIn returns the user who may log in under a name, in any case, or nil.
func (v *View) UserLoggingIn(name string) *User {
	name = strings.ToUpper(name)
	matches := func(m *member) bool { return m != nil && m.mayLogIn() && m.LoginName() == name }
	if m := v.membersByName[ident.Name(name)]; matches(m) {
		return m.User
	}
	if i := slices.IndexFunc(v.roster, matches); i >= 0 {
		return v.roster[i].User
	}
	return nil
}

// MayInspect reports whether the actor may read a user's details.
func (v *View) MayInspect(actor Actor, u *User) bool {
	r := v.rightsOf(actor)
	return actor.User == u.ID || r.controls(u.Owner) || r.managesGrants()
}

// InspectUser returns a user whose details the actor may read.
func (v *View) InspectUser(actor Actor, name ident.Name) (*User, error) {
	u, err := v.FindUser(name)
	if err == nil && !v.MayInspect(actor, u) {
		return nil, forbidden(NewRef(KindUser, name), privOwnership)
	}
	return u, err
}

// Snowflake's bounds on programmatic access tokens.
const (
	// DefaultAccessTokenDays is how long an access token lasts unless told.
	DefaultAccessTokenDays = 15
	maxAccessTokenDays     = 365
	maxAccessTokens        = 15
)

// AccessToken is a programmatic access token. It expires on the account's clock.
type AccessToken struct {
	Digest digest     `json:"digest"`
	User   ID         `json:"user"`
	Name   ident.Name `json:"name"`
	// Role, if set, is the only role that its sessions can use.
	Role    ident.Name `json:"role,omitempty"`
	Expires time.Time  `json:"expires"`
}

func (t *AccessToken) key() digest { return t.Digest }

// tokenHolder returns a user whose tokens the actor may manage: themselves, or one they own.
func (tx *Tx) tokenHolder(actor Actor, name ident.Name) (*User, error) {
	if u := tx.UserNamed(name); u != nil && u.ID == actor.User {
		return u, nil
	}
	return tx.rightsOf(actor).findOwnedUser(name)
}

// AddAccessToken returns the secret of a new token, which cannot be read again.
func (tx *Tx) AddAccessToken(actor Actor, user, name, role ident.Name, days int) (string, error) {
	u, err := tx.tokenHolder(actor, user)
	if err == nil && role != "" {
		_, err = tx.Assume(u.ID, role)
	}
	if err != nil {
		return "", err
	}
	held := 0
	for _, t := range tx.accessTokens.rows {
		if t.User == u.ID && t.Name == name {
			return "", alreadyExists(name)
		} else if t.User == u.ID {
			held++
		}
	}
	switch {
	case days < 1 || days > maxAccessTokenDays:
		return "", refuse(Invalid, "DAYS_TO_EXPIRY must be a whole number from 1 to %d.", maxAccessTokenDays)
	case held >= maxAccessTokens:
		return "", refuse(Invalid, "A user has at most %d programmatic access tokens. Remove one first.", maxAccessTokens)
	}
	secret := rand.Text() + rand.Text()
	tx.accessTokens.put(tx, &AccessToken{Digest: digestOf(secret), User: u.ID, Name: name, Role: role, Expires: tx.now.AddDate(0, 0, days)})
	return secret, nil
}

// RemoveAccessToken undoes AddAccessToken.
func (tx *Tx) RemoveAccessToken(actor Actor, user, name ident.Name) error {
	u, err := tx.tokenHolder(actor, user)
	if err != nil {
		return err
	}
	for _, t := range tx.accessTokens.rows {
		if t.User == u.ID && t.Name == name {
			tx.accessTokens.delete(tx, t.Digest)
			return nil
		}
	}
	return notFound("PROGRAMMATIC ACCESS TOKEN", name)
}

// AccessToken returns the token with this secret if it can log in, or nil.
func (v *View) AccessToken(secret string) *AccessToken {
	if t := v.accessTokens.rows[digestOf(secret)]; t != nil && v.now.Before(t.Expires) && v.User(t.User).mayLogIn() {
		return t
	}
	return nil
}
