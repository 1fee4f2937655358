<% headTitle('Choose a new password') %>
<% if (it.form) { %>
<h1>Choose a new password</h1>
<form method="post">
  <%~ csrfField() %>
  <%~ formError(it.form) %>
  <%~ field(it.form, 'password', { label: 'New password', required: true, autocomplete: 'new-password', hint: 'At least 8 characters' }) %>
  <button>Save the password</button>
</form>
<% } else { %>
<h1>This link does not work any more</h1>
<p>A link works once, for an hour, and only until you ask for another.</p>
<p><a href="<%= url('forgot-password') %>">Ask for a new link</a></p>
<% } %>
