package pages

import "github.com/postern-id/postern/tokens/scope"

// permissions are a scope as a person is shown it.
type permissions struct {
	Plain []permission
	// Named are the deployment's own scopes, for which there are no plain words.
	Named []string
}

// permission has a sentence for the consent page, and a word or two for a list.
type permission struct{ Sentence, Short string }

func describe(granted scope.Set) (all permissions) {
	for _, word := range granted.Words() {
		switch word {
		case scope.OpenID:
			all.Plain = append(all.Plain, permission{"Know who you are when you sign in", "Sign-in"})
		case scope.Email:
			all.Plain = append(all.Plain, permission{"See your email address", "Email address"})
		case scope.Profile:
			all.Plain = append(all.Plain, permission{"See your name and user name", "Profile"})
		case scope.OfflineAccess:
			all.Plain = append(all.Plain, permission{"Keep this access while you are away", "Offline access"})
		case scope.Admin:
			all.Plain = append(all.Plain, permission{"Manage every account, as an administrator", "Administration"})
		default:
			all.Named = append(all.Named, word)
		}
	}
	return all
}
