/**
 * The title and the placeholders that the templates of one page share. It is a service with the lifetime `request`, so
 * a controller or a listener can add to it too. Templates call both methods as helpers.
 */
export class Page {
  #title = '';
  #placeholders: Map<string, string> | undefined;

  /**
   * Adds a part to the title, and returns the whole title. The layout is rendered last, so the site's name comes last.
   */
  headTitle(part?: string): string {
    if (part) this.#title = this.#title === '' ? part : `${this.#title} · ${part}`;
    return this.#title;
  }

  /** Appends `content` to a named placeholder, and returns the placeholder's whole content. */
  placeholder(name: string, content?: string): string {
    const whole = (this.#placeholders?.get(name) ?? '') + (content ?? '');
    if (content) (this.#placeholders ??= new Map()).set(name, whole);
    return whole;
  }

  /**
   * @internal Resets the page before an error page is rendered. The object is reused because the request's services may
   * hold it.
   */
  clear(): void {
    this.#title = '';
    this.#placeholders = undefined;
  }
}
