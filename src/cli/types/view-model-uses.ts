import {
  argumentChoices,
  itemsIn,
  literalChoices,
  literalOf,
  type SourceFile,
  type SourceProblem,
} from '../../inspection/internal.ts';
import type { CodeToken } from '../../view/index.ts';

/** What the application's code does with view models, as far as its literals show. Types cannot follow these changes. */
export interface ViewModelUses {
  /** The variables that code adds to a model after it is created, such as the slot of a child. */
  readonly addedVariables: Set<string>;
  /** The places that name a template in `new ViewModel()`, `view.render()` or `mailer.send()`, or assign it to a model. */
  readonly namedTemplates: (Omit<SourceProblem, 'message'> & { name: string; use: 'constructor' | 'mail' | 'other' })[];
  /** The files that assign a model's `template`. */
  readonly filesThatSetTemplates: Set<string>;
}

export function findViewModelUses(scripts: readonly SourceFile[]): ViewModelUses {
  const uses: ViewModelUses = { addedVariables: new Set(), namedTemplates: [], filesThatSetTemplates: new Set() };
  for (const { file, text, tokens } of scripts) {
    const views = new Set([...text.matchAll(/([#\w]+)(?:\s*:\s*View\b| = [\w.#]+\(View\))/g)].map(([, name]) => name));
    const add = (name: string | undefined): unknown => name !== undefined && uses.addedVariables.add(name);
    const nameTemplates = (names: readonly CodeToken[], use: 'constructor' | 'mail' | 'other' = 'other'): unknown =>
      uses.namedTemplates.push(...names.map((name) => ({ file, line: name.line, name: literalOf(name)!, use })));
    for (const [at, { value }] of tokens.entries()) {
      const next = (count: number): string =>
        tokens
          .slice(at + 1, at + 1 + count)
          .map((token) => token.value)
          .join(' ');
      const isMember = tokens[at - 1]?.value === '.';

      if (value === 'addChild' && next(1) === '(') {
        const slot = itemsIn(tokens, at + 1)[1];
        add(slot === undefined ? 'content' : literalOf(slot[0]));
      } else if (value === 'captureTo' && next(1) === '=') add(literalOf(tokens[at + 2]));
      else if (value === 'variables' && isMember) {
        if (/^\. \S+ (?:\?\?|\|\|)?=$/.test(next(3))) add(tokens[at + 2]!.value);
        else if (/^\[ \S+ \] (?:\?\?|\|\|)?=$/.test(next(4))) add(literalOf(tokens[at + 2]));
        // `model.variables = { ... }` and `Object.assign(model.variables, { ... })`
        else if (/^[=,] \{$/.test(next(2)))
          for (const [key] of itemsIn(tokens, at + 2)) add(literalOf(key) ?? key?.value);
      } else if (value === 'template' && isMember && /^(?:\?\?)?=$/.test(next(1))) {
        if (!/^(?:layout|viewModel)$/.test(tokens[at - 2]?.value ?? '')) uses.filesThatSetTemplates.add(file);
        if (/\b(?:ViewModel|viewModel|this\.layout)\b/.test(text) && tokens[at + 3]?.value !== '+')
          nameTemplates(literalChoices(tokens.slice(at + 2, at + 3)));
      } else if (value === 'render' && isMember) {
        const isFetched = tokens[at - 2]?.value === ')' && tokens[at - 3]?.value === 'View';
        if (isFetched || views.has(tokens[at - 2]?.value)) nameTemplates(argumentChoices(tokens, at));
      } else if (value === 'send' && isMember && next(2) === '( {' && /['"]belfry\/mail['"]/.test(text)) {
        const receiver = tokens[at - (tokens[at - 2]?.value === ')' ? 3 : 2)]?.value ?? '';
        if (/^#?mailer$/i.test(receiver)) nameTemplates(templateOption(itemsIn(tokens, at + 1)[0]), 'mail');
      } else if (value === 'ViewModel' && tokens[at - 1]?.value === 'new' && next(1) === '(') {
        nameTemplates(templateOption(itemsIn(tokens, at + 1)[1]), 'constructor');
      }
    }
  }
  return uses;
}

function templateOption(options: readonly CodeToken[] = []): CodeToken[] {
  return literalChoices(
    itemsIn(options, 0)
      .find(([key]) => key?.value === 'template')
      ?.slice(2) ?? [],
  );
}
