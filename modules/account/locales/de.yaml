account:
  email: E-Mail-Adresse
  title: Ihr Konto
  logOut: Abmelden
  toRegister: Neu hier? <a href="{href}">Konto anlegen</a>.
  logIn: Anmelden
  password: Passwort
  toLogin: Schon einmal hier gewesen? <a href="{href}">Anmelden</a>.
  register: Registrieren
  create: Konto anlegen
  passwordHint: Mindestens 8 Zeichen.
  wrongLogin: Die E-Mail-Adresse oder das Passwort ist falsch.
  taken: Zu dieser Adresse gibt es schon ein Konto. Bitte melden Sie sich an.

# Schemas and errors have their English text in the code, so that text is the key.
Enter an email address, such as ada@example.com.: Geben Sie eine E-Mail-Adresse ein, etwa ada@example.com.
Choose a password.: Wählen Sie ein Passwort.
Enter your password.: Geben Sie Ihr Passwort ein.
Use at least 8 characters.: Verwenden Sie mindestens 8 Zeichen.
Use at most 1024 characters.: Verwenden Sie höchstens 1024 Zeichen.
