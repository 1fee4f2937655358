:root {
  color-scheme: light dark;
  --page: light-dark(#fbfaf8, #17181b);
  --panel: light-dark(#fff, #202226);
  --code: light-dark(#f1eee9, #2b2e33);
  --line: light-dark(#e3dfd8, #363940);
  --text: light-dark(#1f2328, #e8e6e3);
  --muted: light-dark(#5d636b, #a2a7ae);
  --accent: light-dark(#a34a08, #f0a860);
  --error: light-dark(#b3261e, #ff9d94);
  --success: light-dark(#1e7a3c, #7fd39a);
}

body {
  display: flex;
  flex-direction: column;
  min-height: 100vh;
  margin: 0;
  background: var(--page);
  color: var(--text);
  font: 1rem/1.6 system-ui, sans-serif;
  overflow-wrap: break-word;
}

body > * {
  padding: 1rem max(1.25rem, 50% - 28rem);
}

body > header {
  display: flex;
  flex-wrap: wrap;
  align-items: center;
  gap: 0.5rem 2rem;
  border-bottom: 1px solid var(--line);
  background: var(--panel);
  font-weight: 600;
}

body > header a {
  color: inherit;
  text-decoration: none;
}

body > header nav {
  display: flex;
  flex: auto;
  flex-wrap: wrap;
  align-items: center;
  gap: 0.5rem 1.25rem;
  font-weight: 400;
}

body > header nav a:hover {
  color: var(--accent);
}

/* Who is logged in. It stays at the end of the navigation. */
.account {
  display: flex;
  flex-wrap: wrap;
  order: 1;
  align-items: center;
  gap: 0.5rem 1.25rem;
  margin-left: auto;
  overflow-wrap: anywhere;
}

body > main {
  flex: 1;
  padding-block: clamp(1.5rem, 5vw, 3rem);
}

body > footer {
  color: var(--muted);
  font-size: 0.875rem;
}

h1,
h2 {
  margin: 0 0 0.5rem;
  line-height: 1.2;
}

h1 {
  font-size: clamp(1.75rem, 5vw, 2.25rem);
}

h2 {
  font-size: 1.125rem;
}

main > h2 {
  margin-top: 2rem;
}

a {
  color: var(--accent);
}

code,
pre {
  border-radius: 0.375rem;
  background: var(--code);
  font: 0.875rem/1.6 ui-monospace, monospace;
}

code {
  padding: 0.125rem 0.375rem;
}

pre {
  padding: 0.75rem;
  white-space: pre-wrap;
}

/* Forms, as field() and formError() print them. */

main form {
  max-width: 28rem;
  margin-block: 1.5rem;
}

label,
legend {
  display: block;
  padding: 0;
  font-weight: 600;
}

.field,
form > label {
  margin: 1rem 0;
  padding: 0;
  border: 0;
}

button,
.button,
input,
select,
textarea {
  box-sizing: border-box;
  padding: 0.375rem 0.75rem;
  border: 1px solid var(--muted);
  border-radius: 0.375rem;
  background: var(--panel);
  color: inherit;
  font: inherit;
  font-weight: 400;
}

select {
  min-height: calc(2.35rem + 2px);
}

textarea:not([rows]) {
  min-height: 8rem;
}

:is(label, .field) > :is(input, select, textarea):not([type='checkbox'], [type='radio']) {
  display: block;
  width: 100%;
  margin-top: 0.25rem;
}

:is([type='checkbox'], [type='radio']) {
  accent-color: var(--accent);
}

:is([type='checkbox'], [type='radio']) + label {
  display: inline;
}

[aria-invalid='true'] {
  border-color: var(--error);
}

small {
  color: var(--muted);
}

.field small {
  display: block;
  margin-top: 0.25rem;
}

.error,
.field-error {
  color: var(--error);
}

label + .error:not(:empty) {
  margin-top: -0.75rem;
}

/* Buttons. A link with the class "button" looks like one. */

button,
.button {
  display: inline-block;
  text-decoration: none;
  white-space: nowrap;
  cursor: pointer;
}

main :is(button, .button) {
  border-color: var(--accent);
  background: var(--accent);
  color: var(--page);
  font-weight: 600;
}

main :is(button, .button):is(.secondary, .danger) {
  border-color: currentColor;
  background: none;
  color: var(--muted);
}

main :is(button, .button).danger {
  color: var(--error);
}

body > header button {
  padding-block: 0;
  border-color: var(--line);
}

/* A row of buttons and links, and a heading with a button at its other end. */

.actions,
.heading {
  display: flex;
  flex-wrap: wrap;
  align-items: center;
  gap: 0.75rem 1rem;
  margin-block: 1.5rem;
}

.heading {
  justify-content: space-between;
  margin-top: 0;
}

main :is(.actions, .heading) > * {
  min-width: 0;
  margin: 0;
}

form[role='search'] {
  display: flex;
  gap: 0.5rem;
}

form[role='search'] input {
  flex: 1;
  min-width: 0;
}

/* Flash messages, and the error of a whole form. */

[role='status'],
[role='alert'] {
  margin-block: 0 1.5rem;
  padding: 0.5rem 1rem;
  border-left: 0.25rem solid var(--accent);
  background: var(--code);
}

[role='status'].success {
  border-color: var(--success);
}

[role='status'].error,
[role='alert'] {
  border-color: var(--error);
}

/* Lists and records. A table inside <div class="table"> scrolls sideways on a narrow screen. */

.table {
  overflow-x: auto;
  border: 1px solid var(--line);
  border-radius: 0.5rem;
  background: var(--panel);
}

table {
  width: 100%;
  border-collapse: collapse;
}

th,
td {
  padding: 0.5rem 0.75rem;
  text-align: start;
  vertical-align: top;
}

td {
  border-top: 1px solid var(--line);
}

th,
dt {
  color: var(--muted);
  font-size: 0.875rem;
  font-weight: 600;
}

th,
time {
  white-space: nowrap;
}

.number {
  font-variant-numeric: tabular-nums;
  text-align: end;
}

dd {
  margin: 0 0 1rem;
  white-space: pre-line;
}

.table td:first-child {
  min-width: 9rem;
}

/* A question that a button with `popovertarget` opens, such as the one before a record is deleted. */
[popover] {
  max-width: calc(100% - 5rem);
  padding: 0.5rem 1.5rem;
  border: 1px solid var(--line);
  border-radius: 0.75rem;
  background: var(--panel);
  color: inherit;
}

[popover]::backdrop {
  background: rgb(0 0 0 / 40%);
}

.empty {
  padding: 2rem 1rem;
  border: 1px dashed var(--line);
  border-radius: 0.5rem;
  color: var(--muted);
  text-align: center;
}

.pager {
  display: flex;
  flex-wrap: wrap;
  gap: 0.25rem;
  margin-block: 1.5rem;
}

.pager > * {
  padding: 0.25rem 0.75rem;
  border-radius: 0.375rem;
  text-decoration: none;
}

.pager [aria-current] {
  background: var(--accent);
  color: var(--page);
}

.lead {
  color: var(--muted);
  font-size: 1.125rem;
}

.status {
  margin: 0;
  color: var(--accent);
  font-weight: 700;
}

.cards {
  display: grid;
  grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr));
  gap: 1rem;
  margin-block: 2rem;
}

.cards > * {
  padding: 1.25rem 1.25rem 0.5rem;
  border: 1px solid var(--line);
  border-radius: 0.75rem;
  background: var(--panel);
}
