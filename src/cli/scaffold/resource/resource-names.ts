import { BelfryError } from '../../../errors/index.ts';
import { type Name, parseName } from '../names.ts';
import { looksPlural, pluralOf } from './plurals.ts';

/** The spellings of a resource's name. The comments show those of `blog-post`. */
export interface ResourceNames {
  /** `blog-post`, for files, events and the policy. */
  readonly dashed: string;
  /** `BlogPost`, at the start of longer identifiers. */
  readonly pascal: string;
  /** `blogPost`, at the start of longer identifiers. */
  readonly camel: string;
  /** `blog post` */
  readonly words: string;
  /** `Blog post` */
  readonly title: string;
  /** `blog posts` */
  readonly pluralWords: string;
  /** `Blog posts` */
  readonly pluralTitle: string;
  /** `blog-posts`, which also names the routes and the path. */
  readonly module: string;
  /** `blog_posts` */
  readonly table: string;
  /** `BlogPost`, the type of a record. */
  readonly type: string;
  /** `BlogPosts`, the class of the service. */
  readonly service: string;
  /** `blogPost`, a variable that holds a record. */
  readonly one: string;
  /** `blogPosts`, a variable that holds the service, or a page of records. */
  readonly many: string;
}

/** Words of JavaScript, and names that the generated code, a controller or a template already uses. */
const TAKEN_VARIABLES = new Set(
  (
    'arguments await break case catch class const continue debugger default delete do else enum eval export extends ' +
    'false finally for function if implements import in instanceof interface let new null package private protected ' +
    'public return static super switch this throw true try typeof undefined var void while with yield ' +
    'app block capture changes choices client data db error events field fields files form id identity include initial input ' +
    'it layout output ownerId page pager params partial query response row search services session ' +
    'url user'
  ).split(' '),
);
const TAKEN_TYPES = new Set(
  'Application Config Database Generated Identity Input Module Omit Partial Pick Record Row Schema Tables'.split(' '),
);

export function resourceNames(given: string, givenPlural?: string): ResourceNames {
  const name = parseName(given);
  const last = name.dashed.split('-').at(-1)!;
  if (givenPlural === undefined && looksPlural(last)) {
    throw new BelfryError('BELFRY_INVALID_NAME', `"${given}" looks like a plural.`, {
      hint: 'Name one record, as in `make resource ticket`. If this is the singular, add --plural <name>.',
    });
  }
  const plural = parseName(givenPlural ?? name.dashed.slice(0, -last.length) + pluralOf(last));
  const [camel, pluralCamel] = [camelOf(name), camelOf(plural)];
  const isTaken = ({ pascal }: Name): boolean => TAKEN_TYPES.has(pascal) || pascal in globalThis;
  return {
    dashed: name.dashed,
    pascal: name.pascal,
    camel,
    words: name.title.toLowerCase(),
    title: name.title,
    pluralWords: plural.title.toLowerCase(),
    pluralTitle: plural.title,
    module: plural.dashed,
    table: plural.dashed.replaceAll('-', '_'),
    type: isTaken(name) ? `${name.pascal}Record` : name.pascal,
    service: isTaken(plural) || plural.pascal === name.pascal ? `${name.pascal}Service` : plural.pascal,
    one: TAKEN_VARIABLES.has(camel) ? `${camel}Record` : camel,
    many: TAKEN_VARIABLES.has(pluralCamel) || pluralCamel === camel ? `${camel}Records` : pluralCamel,
  };
}

function camelOf({ pascal }: Name): string {
  return pascal.charAt(0).toLowerCase() + pascal.slice(1);
}
