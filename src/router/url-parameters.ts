import type { Part } from './definition.ts';
import type { UrlDefaults } from './fill-pattern.ts';
import type { Token } from './pattern.ts';

/** Returns the params that the URL of a route takes, and for each one whether the caller must pass it. */
export function urlParameters(chain: readonly Part[], urlDefaults?: UrlDefaults): Map<string, { isRequired: boolean }> {
  const parameters = new Map<string, { isRequired: boolean }>();
  for (const [depth, part] of chain.entries()) {
    // If a child route continues the path, the optional parts of its parent cannot be left out.
    const keepsOptionals = depth < chain.length - 1 && part.type === 'segment';
    const add = (tokens: readonly Token[], isNeeded: boolean): void => {
      for (const token of tokens) {
        if (token.kind === 'optional') add(token.tokens, keepsOptionals);
        else if (token.kind === 'parameter' && !parameters.has(token.name))
          parameters.set(token.name, {
            isRequired: isNeeded && part.defaults.get(token.name) == null && !urlDefaults?.has(token.name),
          });
      }
    };
    add(part.tokens, true);
  }
  return parameters;
}
