import type { Document, Node, Tags } from 'yaml';
import { EnvReference } from './env-reference.ts';
import { syntaxError } from './messages.ts';

const TAG = '!env';

/** Lets the parser accept the tag on any node. `replaceEnvTags` checks the node, and has the better error message. */
export const ENV_TAGS: Tags = [
  { tag: TAG, resolve: (text: string) => text },
  { tag: TAG, collection: 'seq' },
  { tag: TAG, collection: 'map' },
];

/** Replaces each node that has the tag `!env` with an `EnvReference`. This mutates `document`. */
export async function replaceEnvTags(document: Document, file: string, lineOf: (node: Node) => number): Promise<void> {
  const { isScalar, isSeq, Scalar, visit } = await import('yaml');
  const referenceOf = (node: Node): EnvReference => {
    const [name, fallback, ...others] = (isSeq(node) ? node.items : [node]) as (Node | undefined)[];
    if (
      !isScalar(name) ||
      typeof name.value !== 'string' ||
      !/^[A-Za-z_][\w.-]*$/.test(name.value) ||
      others.length > 0
    )
      throw syntaxError(
        file,
        lineOf(node),
        '!env needs the name of one variable',
        'Write "!env NAME" or "!env [NAME, default]". The name has no "$".',
      );
    const value: unknown = fallback?.tag === TAG ? referenceOf(fallback) : fallback?.toJS(document);
    return new EnvReference(name.value, lineOf(node), value);
  };

  visit(document, {
    Node(key, node, ancestors) {
      if (node.tag !== TAG) return undefined;
      if (key === 'key' || ancestors.length === 1)
        throw syntaxError(file, lineOf(node), '!env can only be the value of a key, or an item of a list');
      // A default that is a list or a map may contain references too.
      if (isSeq(node))
        visit(node, {
          Node: (_, inner) => (inner !== node && inner.tag === TAG ? new Scalar(referenceOf(inner)) : undefined),
        });
      return Object.assign(new Scalar(referenceOf(node)), { anchor: node.anchor, range: node.range });
    },
  });
}
