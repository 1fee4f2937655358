'{{module}}':
  title: '{{title}}'
  count: '{count, plural, =0 {No notes yet} one {One note} other {# notes}}'
