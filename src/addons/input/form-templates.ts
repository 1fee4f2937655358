const LABEL = '<label for="<%= it.id %>"><%= it.label %></label>';
const HELP = "<%~ partial('belfry/form/help', it) %>";

/** The templates of the form helpers. An application replaces one with a file of the same name. */
export const FORM_TEMPLATES: Record<string, string> = {
  'belfry/form/input': `<div class="field">
  ${LABEL}
  <input<%~ it.attributes %>>
${HELP}</div>
`,

  'belfry/form/hidden': '<input<%~ it.attributes %>>\n',

  'belfry/form/textarea': `<div class="field">
  ${LABEL}
  <textarea<%~ it.attributes %>><%= it.text %></textarea>
${HELP}</div>
`,

  'belfry/form/select': `<div class="field">
  ${LABEL}
  <select<%~ it.attributes %>>
<% for (const option of it.options) { %>
    <option<%~ option.attributes %>><%= option.label %></option>
<% } %>
  </select>
${HELP}</div>
`,

  'belfry/form/checkbox': `<div class="field field-check">
  <input<%~ it.attributes %>>
  ${LABEL}
${HELP}</div>
`,

  'belfry/form/group': `<fieldset class="field"<%~ it.attributes %>>
  <legend><%= it.label %></legend>
<% for (const option of it.options) { %>
  <div class="field-check">
    <input<%~ option.attributes %>>
    <label for="<%= option.id %>"><%= option.label %></label>
  </div>
<% } %>
${HELP}</fieldset>
`,

  'belfry/form/help': `<% if (it.error) { %>
  <small id="<%= it.id %>-help" class="field-error"><%= it.error %></small>
<% } else if (it.hint) { %>
  <small id="<%= it.id %>-help" class="field-hint"><%= it.hint %></small>
<% } %>
`,

  'belfry/form/error': `<% if (it.error) { %>
<p class="form-error" role="alert"><%= it.error %></p>
<% } %>
`,
};
