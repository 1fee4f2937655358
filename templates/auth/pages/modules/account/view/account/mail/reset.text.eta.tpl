<% /* @variables { token: string } */ %>
To choose a new password, open this link within an hour:

<%= url('reset-password', {}, { query: { token: it.token } }) %>

If you did not ask for this, ignore this mail. Your password stays as it is.
