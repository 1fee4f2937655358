import { BelfryError, describeValue } from '../../errors/index.ts';

/** One name in the spellings that code needs. */
export interface Name {
  /** `blog-post`, for files and URLs. */
  readonly dashed: string;
  /** `BlogPost`, for classes. */
  readonly pascal: string;
  /** `Blog post`, for headings. */
  readonly title: string;
}

const VALID = /^[a-z][a-z\d]*(?:[-_][a-z\d]+)*$/i;
const MAX_LENGTH = 64;

/** Reads a name in any of its spellings. A last word that only repeats `suffix`, as in `PostController`, is dropped. */
export function parseName(given: string, suffix?: string): Name {
  if (!VALID.test(given) || given.length > MAX_LENGTH) {
    throw new BelfryError('BELFRY_INVALID_NAME', `${describeValue(given)} cannot be the name of a class and a file.`, {
      hint: `Use up to ${MAX_LENGTH} ASCII letters and digits, a letter first: BlogPost, blog-post or blog_post.`,
    });
  }
  const words = wordsOf(given);
  if (words.length > 1 && words.at(-1) === suffix) words.pop();
  return { dashed: words.join('-'), pascal: words.map(capitalised).join(''), title: capitalised(words.join(' ')) };
}

/**
 * Splits a name into words, in the same way as the framework does when it derives a template name from a class name.
 */
export function wordsOf(name: string): string[] {
  return name
    .replaceAll(/([a-z\d])([A-Z])/g, '$1-$2')
    .replaceAll(/([A-Z])([A-Z][a-z])/g, '$1-$2')
    .toLowerCase()
    .split(/[-_]/);
}

function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}
