# Copy this file to .env for the variables of one machine. Git ignores .env, so it may hold secrets. Every belfry
# command and the build read it, and tests do not. A variable of the real environment overrides the same one here.

# PORT=3000
# HOST=127.0.0.1
# DATA_DIR=data

# The address at which users reach the application. Links in mails start with it. Set it in production.
# APP_URL=https://example.com

# With belfry/db. The default is a SQLite file in the data folder.
# DATABASE_URL=postgres://user:password@localhost/{{name}}

# With belfry/session or belfry/security. Create one with: openssl rand -base64 32
# SESSION_SECRET=

# With belfry/mail. Without a server, each mail is a file in the data folder.
# SMTP_URL=smtps://user:password@mail.example.com
# MAIL_FROM=noreply@example.com
