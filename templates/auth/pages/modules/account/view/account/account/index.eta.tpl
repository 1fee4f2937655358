<% headTitle('Your account') %>
<h1>Your account</h1>
<p class="lead"><%= it.user.email %></p>

<h2>Change your password</h2>
<p>This logs you out on your other devices.</p>
<form method="post">
  <%~ csrfField() %>
  <%~ formError(it.form) %>
  <input type="email" autocomplete="username" value="<%= it.user.email %>" hidden>
  <%~ field(it.form, 'currentPassword', { required: true, autocomplete: 'current-password' }) %>
  <%~ field(it.form, 'password', { label: 'New password', required: true, autocomplete: 'new-password', hint: 'At least 8 characters' }) %>
  <button>Change password</button>
</form>
