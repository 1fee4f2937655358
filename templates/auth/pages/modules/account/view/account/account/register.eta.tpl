<% headTitle('Register') %>
<h1>Register</h1>
<form method="post">
  <%~ csrfField() %>
  <%~ formError(it.form) %>
  <%~ field(it.form, 'email', { type: 'email', required: true, autocomplete: 'username' }) %>
  <%~ field(it.form, 'password', { required: true, autocomplete: 'new-password', hint: 'At least 8 characters' }) %>
  <button>Register</button>
</form>
<p>Do you have an account? <a href="<%= url('login') %>">Log in</a></p>
