account:
  email: Email
  title: Your account
  logOut: Log out
  toRegister: New here? <a href="{href}">Create an account</a>.
  logIn: Log in
  password: Password
  toLogin: Been here before? <a href="{href}">Log in</a>.
  register: Register
  create: Create an account
  passwordHint: At least 8 characters.
  wrongLogin: The email address or the password is wrong.
  taken: This address already has an account. Log in instead.
