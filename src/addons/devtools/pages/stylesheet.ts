export const STYLESHEET = `
:root {
  color-scheme: light dark;
  --page: #f6f6f4; --card: #fff; --band: #f3f3f0; --line: #e2e2dd; --text: #1d2027; --quiet: #666b76;
  --own: #2450c8; --core: #a7acb8; --green: #16703c; --amber: #915400; --red: #bb2626; --violet: #6b3fc0;
  --mono: ui-monospace, 'SF Mono', Menlo, Consolas, 'Liberation Mono', monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #131519; --card: #1b1e24; --band: #22262e; --line: #30343d; --text: #e6e8ec; --quiet: #9aa0ac;
    --own: #8fb0ff; --core: #5d6472; --green: #66d391; --amber: #f0b357; --red: #ff8d85; --violet: #bfa1ff;
  }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 14px/1.45 system-ui, sans-serif; }
a { color: var(--own); text-decoration: none; }
main a:hover { text-decoration: underline; }
small, .quiet, .lead, dt { color: var(--quiet); font-weight: 400; }
code, pre, .name, .place, .fields, h1.request { font-family: var(--mono); }

header { display: flex; align-items: center; gap: 24px; padding: 0 max(24px, 50% - 616px); background: #1d2027; }
header a { display: block; padding: 12px; color: #b9bec9; }
header a:hover, header [aria-current='page'] { color: #fff; }
header [aria-current='page'] { box-shadow: inset 0 -3px #d98a1f; }
header .brand { display: flex; align-items: center; gap: 8px; padding: 0; color: #fff; font-size: 16px; font-weight: 700; }
nav { display: flex; }
main { max-width: 1280px; margin: auto; padding: 22px 24px 64px; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 21px; }
h2 { margin: 26px 0 8px; font-size: 15px; }
.lead { margin: 2px 0 16px; }
.empty { padding: 28px; color: var(--quiet); text-align: center; }
table, .timeline, .fields, .empty, pre { border: 1px solid var(--line); border-radius: 8px; background: var(--card); }
pre { margin: 0; padding: 12px; font-size: 12px; white-space: pre-wrap; }
iframe { width: 100%; height: 60vh; border: 1px solid var(--line); border-radius: 8px; background: #fff; }
form { display: flex; gap: 8px; max-width: 420px; }
input, button { padding: 7px 12px; border: 1px solid var(--line); border-radius: 6px; background: var(--card); color: inherit; font: inherit; }
input { flex: 1; min-width: 0; }

table { width: 100%; border-spacing: 0; overflow: hidden; }
th, td { padding: 7px 12px; text-align: left; vertical-align: baseline; }
th { background: var(--band); color: var(--quiet); font-size: 12px; font-weight: 600; white-space: nowrap; }
td { border-top: 1px solid var(--line); }
td:first-child { white-space: nowrap; }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.listeners { table-layout: fixed; }
.listeners th:nth-child(1) { width: 90px; }
.listeners th:nth-child(3) { width: 130px; }
.name { font-size: 13px; }
.own .name { color: var(--own); font-weight: 600; }
.place { color: var(--quiet); font-size: 12px; }
.skipped .name { color: var(--quiet); font-weight: 400; text-decoration: line-through; }

.answered { --tone: var(--green); }
.refused { --tone: var(--amber); }
.stopped { --tone: var(--violet); }
.threw { --tone: var(--red); }
.badge {
  padding: 1px 7px; border-radius: 9px; color: var(--tone, var(--quiet)); white-space: nowrap;
  background: color-mix(in srgb, currentColor 13%, transparent); font: 600 12px system-ui, sans-serif;
}
h1 .badge { padding: 3px 10px; font-size: 16px; vertical-align: 2px; }
.remark { color: var(--tone, var(--quiet)); font-size: 12px; }
.facts { display: flex; flex-wrap: wrap; gap: 8px 36px; margin: 12px 0 16px; }
.facts dt { font-size: 12px; }
dd { margin: 0; }
.fields { display: grid; grid-template-columns: minmax(0, 240px) minmax(50%, 1fr); gap: 4px 16px; margin: 0; padding: 12px; font-size: 12px; }

.timeline, .timeline ol { margin: 0; padding: 0; list-style: none; }
.timeline { overflow: hidden; }
.timeline > li + li { border-top: 1px solid var(--line); }
.timeline .listener + ol { margin: 1px 0 3px 36px; border-left: 2px solid var(--line); }
.row { display: grid; grid-template-columns: minmax(0, 1fr) min(40vw, 520px) 64px min(14vw, 180px); gap: 0 12px; align-items: center; padding: 2px 12px; }
.row > .remark { grid-column: 1 / -1; padding-left: 64px; }
.listener:hover { background: var(--band); }
.event { padding-block: 4px; background: var(--band); list-style: none; }
summary { cursor: pointer; }
.event::-webkit-details-marker { display: none; }
.event .label, .query .label { grid-column: 1 / 3; }
.query code { font-size: 12px; }
.query .bar { fill: var(--tone, var(--green)); }
.event .label::before { content: ''; display: inline-block; width: 16px; color: var(--quiet); }
summary.event .label::before { content: '▸'; }
[open] > summary.event .label::before { content: '▾'; }
.priority { display: inline-block; width: 54px; margin-right: 6px; text-align: right; }
.priority, .time { color: var(--quiet); font-size: 12px; white-space: nowrap; font-variant-numeric: tabular-nums; }
.origin { display: grid; grid-template-columns: 96px minmax(0, 1fr); gap: 8px; align-items: baseline; font-size: 12px; }
.core .module { color: var(--quiet); }
.time { text-align: right; }
.event .time { color: var(--text); font-weight: 600; }
.bar { width: 100%; height: 9px; fill: var(--tone, var(--core)); }
.own .bar { fill: var(--tone, var(--own)); }
.event .bar { height: 4px; fill: var(--quiet); }

@media (max-width: 1100px) {
  .row { grid-template-columns: minmax(0, 1fr) 30vw 64px 10vw; }
  .origin { display: block; }
  .core .origin .place { display: none; }
}

@media (max-width: 860px) {
  header { gap: 12px; padding: 0 12px; }
  nav a { padding-inline: 7px; }
  main { padding: 16px 12px 48px; }
  h1 { font-size: 18px; }
  thead { display: none; }
  table, tbody { display: block; }
  tr { display: flex; flex-wrap: wrap; gap: 2px 12px; align-items: baseline; padding: 8px 12px; }
  tr + tr { border-top: 1px solid var(--line); }
  td { padding: 0; border: 0; }
  td:empty, .requests td:last-child { display: none; }
  td.main { flex: 1 1 72%; }
  .row { grid-template-columns: minmax(0, 1fr) auto; padding: 4px 8px; }
  .event .label, .query .label { grid-column: 1; }
  .row > .remark { padding-left: 0; }
  .time { grid-area: 1 / 2; }
  .origin { grid-column: 1 / 3; }
  .core .origin, .bar { display: none; }
  .priority { width: auto; min-width: 24px; margin-right: 2px; }
  .timeline .listener + ol { margin-left: 12px; }
}
`;
