'{{module}}':
  title: '{{title}}'
  count: '{count, plural, =0 {Noch keine Notizen} one {Eine Notiz} other {# Notizen}}'
