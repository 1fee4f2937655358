.{{module}}-note {
  border-left: 3px solid currentColor;
  padding-left: 1rem;
}
