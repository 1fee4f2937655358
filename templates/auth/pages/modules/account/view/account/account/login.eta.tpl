<% headTitle('Log in') %>
<h1>Log in</h1>
<form method="post">
  <%~ csrfField() %>
  <%~ formError(it.form) %>
  <%~ field(it.form, 'email', { type: 'email', required: true, autocomplete: 'username' }) %>
  <%~ field(it.form, 'password', { required: true, autocomplete: 'current-password' }) %>
  <div class="actions">
    <button>Log in</button>
    <a href="<%= url('forgot-password') %>">Forgot your password?</a>
  </div>
</form>
<p>New here? <a href="<%= url('register') %>">Register</a></p>
