<% /* @variables { token: string } */ %>
<% /* If your client has a page for this, link to that page, and let it send the POST. */ %>
To choose a new password, send it as "password" in a POST to this address within an hour:

<%= url('reset-password', {}, { query: { token: it.token } }) %>

If you did not ask for this, ignore this mail. Your password stays as it is.
