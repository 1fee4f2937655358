import { CONTROLLER, HELPDESK, LISTENERS, MODULE, YAML } from './helpdesk.ts';
import { view } from './helpdesk-views.ts';
import { NOTE_LIST, NOTE_MODULE, NOTE_YAML, noteView } from './notes.ts';

/** A mistake: the file, the right text, the wrong text, and words of the report. No two are on the same line. */
export type Mistake = readonly [file: string, right: string, wrong: string, report: string];

const [INDEX, SHOW, EDIT] = ['index', 'show', 'edit'].map((name) => view(`ticket/${name}`)) as [string, string, string];

export const MISTAKES: readonly Mistake[] = [
  // Routes
  [
    CONTROLLER,
    "this.url('tickets', { page: 2 })",
    "this.url('tikets', { page: 2 })",
    'no route "tikets".\n  Did you mean "tickets"',
  ],
  [CONTROLLER, "this.redirect('home')", "this.redirect('hoem')", '"hoem"'],
  [CONTROLLER, "this.redirect('ticket', { id: 1 })", "this.redirect('ticket')", 'arguments'],
  [CONTROLLER, '{ team: 1, member: 2 }', '{ member: 2 }', "'team' is missing"],
  [CONTROLLER, '{ id: this.params.id }', "{ id: 1, slug: 'a' }", "'slug' does not exist"],
  [CONTROLLER, "this.url('home', {},", "this.url('home', { id: 1 },", "'id' does not exist"],
  [CONTROLLER, "computed ? 'home' : 'tickets'", "computed ? 'home' : 'team'", '"team"'],
  [LISTENERS, "e.redirect('tickets')", "e.redirect('ticket-list')", '"ticket-list"'],
  [SHOW, "url('tickets')", "url('tikets')", '"tikets"'],
  [SHOW, "url('ticket-edit', { id: ticket.id })", "url('ticket-edit', {})", "'id' is missing"],
  [SHOW, 'member: 2 })', 'member: 2, role: 3 })', "'role' does not exist"],
  [INDEX, "url('ticket', { id: ticket.id })", "url('ticket')", 'arguments'],
  [view('sidebar'), "url('home')", "url('hom')", '"hom"'],
  // Events
  [CONTROLLER, "trigger('ticket.swept')", "trigger('ticket.sweep')", 'There is no event of this name'],
  [
    CONTROLLER,
    "this.events.trigger('ticket.shown', this, { id: 1 })",
    "this.events.trigger('ticket.closed', this, { id: 1 })",
    "'id' does not exist",
  ],
  [CONTROLLER, "trigger('tag.added', this, { tag: 'a' })", "trigger('tag.added')", 'needs params'],
  [CONTROLLER, '{ ticketId: 1 }', "{ ticketId: 'one' }", "'string' is not assignable"],
  [LISTENERS, "{ reason: 'done' }", "{ raeson: 'done' }", 'raeson'],
  [LISTENERS, "trigger('something.else'", "trigger('ticket.comented'", 'Did you mean "ticket.commented"'],
  [MODULE, "attach('ticket.closed', () => {})", "attach('ticket.shut', () => {})", '"ticket.shut"'],
  [MODULE, 'void e.params.ticketId);', 'void e.params.ticketID);', 'ticketID'],
  [MODULE, 'e.params.reason.length', 'e.params.cause.length', 'cause'],
  ['modules/tags/module.ts', 'params.tag.length', 'params.label.length', 'label'],
  [LISTENERS, "@listen('ticket.commented'", "@listen('ticket.replied'", "There is no event 'ticket.replied'"],
  [LISTENERS, 'kind: null', "kind: 'c'", '"c"'],
  [LISTENERS, "@listen('saved'", "@listen('stored'", "There is no event 'stored'"],
  [LISTENERS, "@listen('tag.added')", "@listen('ticket.closed')", "does not fit the event 'ticket.closed'"],
  [MODULE, "event: 'ticket.by-hand'", "event: 'ticket.by-foot'", "There is no event 'ticket.by-foot'"],
  [MODULE, 'e.params.ticketId.toFixed()', 'e.params.id.toFixed()', "'id' does not exist"],
  [MODULE, '{ reason: string }>) =>', '{ reason: number }>) =>', 'reason'],
  [MODULE, "method: 'commented'", "method: 'comented'", 'Audit has no method "comented"'],
  [MODULE, "method: 'allows'", "method: 'allow'", 'Audit has no method "allow"'],
  [YAML, 'method: swept', 'method: sweep', 'Audit has no method "sweep"'],
  [YAML, 'event: ticket.swept', 'event: ticket.wiped', "There is no event 'ticket.wiped'"],
  [YAML, 'event: ticket.closed', 'event: tag.added', "does not fit the event 'tag.added'"],
  // Variables
  [SHOW, 'it.ticket.body', 'it.ticket.bdoy', 'bdoy'],
  [SHOW, 'it.warning', 'it.warnign', 'warnign'],
  [SHOW, "=== 'open'", "=== 'opne'", 'opne'],
  [INDEX, '<%= ticket.body %>', '<%= ticket.title %>', 'title'],
  [INDEX, '<p><%= it.next %>', '<p><%= next %>', "Cannot find name 'next'"],
  [view('ticket/about'), 'About', '<%= it.title %>', 'title'],
  [view('draft'), 'it.draft', 'it.text', 'text'],
  [view('row'), 'it.ticket.status', 'it.ticket.state', 'state'],
  [view('row'), 'compact?: boolean', 'compact?: Bool', 'Bool'],
  // Helpers and partials
  [INDEX, "shout('a')", "shuot('a')", 'shuot'],
  [INDEX, 'money(100)', "money('100')", "'string' is not assignable"],
  [INDEX, "partial('tickets/row', { ticket })", "partial('tickets/row')", "'ticket' is missing"],
  [INDEX, "include('../sidebar'", "include('../sidebra'", 'Did you mean "tickets/sidebar"'],
  [INDEX, "include('/tickets/icon.svg')", "partial('tickets/rwo')", 'Did you mean "tickets/row"'],
  [LISTENERS, "template: 'tickets/sidebar'", "template: 'tickets/side'", 'There is no template "tickets/side"'],
  // Forms
  [EDIT, 'form.values.body', 'form.values.bdoy', 'bdoy'],
  [EDIT, "field(form, 'cents'", "field(form, 'price'", 'price'],
  [EDIT, '{ required: true,', '{ requird: true,', 'requird'],
  [EDIT, 'form.errors.cents', 'form.errors.price', 'price'],
  [EDIT, "it.form.values['cents']", "it.form.values['cent']", 'cent'],
  [EDIT, "name: 'body' }", "name: 'title' }", '"title"'],
  [CONTROLLER, 'reject({ cents:', 'reject({ price:', 'price'],
  // Printing and conditions
  [SHOW, '<p><%= ticket.id %>', '<p><%= ticket %>', 'An object cannot be printed'],
  [EDIT, '<%= form.error %>', '<%= form.errors %>', 'An object cannot be printed'],
  [INDEX, '<%= JSON.stringify(it) %>', '<%~ it.tickets %>', 'A list of objects cannot be printed'],
  [INDEX, 'await it.pending', 'it.pending', 'A promise cannot be printed'],
  [INDEX, "await partial('../slow')", "partial('../slow')", 'A promise cannot be printed'],
  [INDEX, 'csrfToken()', 'csrfToken', 'A function cannot be printed'],
  [INDEX, "await isAllowed('admin')", "isAllowed('admin')", 'A promise is always true'],
  [INDEX, '!(await identity())', '!identity()', 'A promise is always true'],
  [INDEX, '(await isBusy()) ?', 'isBusy() ?', 'A promise is always true'],
  [INDEX, '&& (await openCount())', '&& openCount()', 'A promise is always true'],
  // Short routes, restful controllers, and what a file does not export
  [NOTE_MODULE, "'notes/show', { id: 1 }", "'notes/shwo', { id: 1 }", '"notes/shwo"'],
  [
    NOTE_MODULE,
    'create() { return { id: 1 }; }',
    'create() { return new ViewModel({ id: 1 }); }',
    '"notes/api/create"',
  ],
  [NOTE_MODULE, 'return new Set([1])', 'return new ViewModel({ a: 1 })', 'There is no template "notes/note/set"'],
  [NOTE_MODULE, "render('notes/line'", "render('notes/lien'", 'There is no template "notes/lien"'],
  [NOTE_MODULE, "@listen('dispatch',", "@listen('dispach',", 'Did you mean "dispatch"'],
  [NOTE_MODULE, "'ticket.swept'], {", "'ticket.swpt'], {", 'Did you mean "ticket.swept"'],
  [NOTE_YAML, 'method: swept # second', 'method: sweep', 'Audit has no method "sweep"'],
  [NOTE_YAML, '- ticket.swept', '- ticket.sweptt', 'Did you mean "ticket.swept"'],
  [noteView('api/get-list'), 'it.count', 'it.cuont', 'cuont'],
  [noteView('note/show'), 'it.note.text', 'it.note.txet', 'txet'],
  [noteView('note/by-field'), 'it.size', 'it.szie', 'szie'],
  [noteView('line'), 'it.note.text', 'it.text', 'text'],
  [NOTE_LIST, 'initial(note.text)', 'initial(note.author)', 'not assignable'],
  [NOTE_LIST, 'await unread()', 'unread()', 'A promise cannot be printed'],
  [NOTE_LIST, '${note.author.name}', '${note.author}', 'An object cannot be printed'],
  [NOTE_LIST, "'By ' + note.author.name", "'By ' + note.author", 'An object cannot be printed'],
  [NOTE_LIST, "include('../line', { note })", "include('../line', { ntoe: note })", "'note' is missing"],
  [NOTE_LIST, "await isAllowed('a')", "isAllowed('a')", 'A promise is always true'],
  [NOTE_LIST, '(await identity()) !==', 'identity() !==', 'A promise is always true'],
  [NOTE_LIST, '(each) => each.text)', '(each) => isAllowed(each.text))', 'A promise is always true'],
  [NOTE_LIST, 'if (!it.notes)', 'if (mayEdit)', 'A promise is always true'],
  // Whole templates
  [
    CONTROLLER,
    'listAction() {\n    return [1, 2];',
    'listAction() {\n    return { items: [1, 2] };',
    'There is no template "tickets/ticket/list"',
  ],
  [view('ticket/loose'), '<%= it.anything.at.all %>', '<% if (it.anything) { %>', 'no matching "}"'],
];

/** Returns the changed files. */
export function plant(mistakes: readonly Mistake[]): Record<string, string> {
  const files: Record<string, string> = {};
  for (const [file, right, wrong] of mistakes) {
    if (HELPDESK[file]!.split(right).length !== 2) throw new Error(`${file} must have "${right}" exactly once.`);
    files[file] = (files[file] ?? HELPDESK[file]!).replace(right, () => wrong);
  }
  return files;
}

/** The start of the report: `file(line,`. */
export function placeOf([file, right]: Mistake): string {
  return `${file}(${HELPDESK[file]!.split(right)[0]!.split('\n').length},`;
}

/** Splits the output of `belfry typecheck` into its errors. */
export function errorsIn(output: string): string[] {
  return output.split(/\n(?=\S)/).filter((each) => /^\S+\(\d+,\d+\): error/.test(each));
}
