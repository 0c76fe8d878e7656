package mailer

// wording is the mail's sentences in one language. The subject begins with the
// code, so that a notification shows it however short the line.
type wording struct {
	subject   string // Follows the code, and takes the product.
	intro     string // Takes the product.
	expiry    string // Takes the minutes.
	expiryOne string
	warning   string
}

func wordings() map[string]wording {
	return map[string]wording{
		"en": {
			subject:   "is your %s sign-in code",
			intro:     "Enter this code to sign in to %s:",
			expiry:    "It works once and expires in %d minutes.",
			expiryOne: "It works once and expires in a minute.",
			warning:   "Never share this code. If you did not ask for it, you can ignore this email.",
		},
		"es": {
			subject:   "es tu código para iniciar sesión en %s",
			intro:     "Introduce este código para iniciar sesión en %s:",
			expiry:    "Solo se puede usar una vez y caduca en %d minutos.",
			expiryOne: "Solo se puede usar una vez y caduca en un minuto.",
			warning:   "No compartas este código con nadie. Si no lo has solicitado, puedes ignorar este correo.",
		},
		"fr": {
			subject:   "est votre code de connexion à %s",
			intro:     "Saisissez ce code pour vous connecter à %s\u00a0:",
			expiry:    "Il est à usage unique et expire dans %d minutes.",
			expiryOne: "Il est à usage unique et expire dans une minute.",
			warning:   "Ne communiquez jamais ce code. Si vous ne l’avez pas demandé, vous pouvez ignorer cet e-mail.",
		},
		"de": {
			subject:   "ist Ihr Anmeldecode für %s",
			intro:     "Geben Sie diesen Code ein, um sich bei %s anzumelden:",
			expiry:    "Er gilt nur einmal und läuft in %d Minuten ab.",
			expiryOne: "Er gilt nur einmal und läuft in einer Minute ab.",
			warning:   "Geben Sie diesen Code niemals weiter. Falls Sie ihn nicht angefordert haben, können Sie diese E-Mail ignorieren.",
		},
		"pt": {
			subject:   "é o seu código de acesso a %s",
			intro:     "Use este código para entrar em %s:",
			expiry:    "Ele só pode ser usado uma vez e expira em %d minutos.",
			expiryOne: "Ele só pode ser usado uma vez e expira em um minuto.",
			warning:   "Nunca compartilhe este código. Se você não o solicitou, pode ignorar este e-mail.",
		},
		"ja": {
			subject:   "は %s のサインインコードです",
			intro:     "%s にサインインするには、次のコードを入力してください。",
			expiry:    "このコードは1回のみ有効で、%d分後に期限が切れます。",
			expiryOne: "このコードは1回のみ有効で、1分後に期限が切れます。",
			warning:   "このコードは誰にも教えないでください。お心当たりがない場合は、このメールを無視してください。",
		},
	}
}
