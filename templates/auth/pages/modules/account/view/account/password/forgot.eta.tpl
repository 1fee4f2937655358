<% headTitle('Forgot your password?') %>
<h1>Forgot your password?</h1>
<p>We will mail you a link, with which you can choose a new one.</p>
<form method="post">
  <%~ csrfField() %>
  <%~ formError(it.form) %>
  <%~ field(it.form, 'email', { type: 'email', required: true, autocomplete: 'username' }) %>
  <button>Send the link</button>
</form>
