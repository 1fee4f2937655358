/**
 * The users whom a request, a job or a command has logged out. They are announced when it ends, because a session is
 * removed from its store only just before the response.
 */
export class Logouts {
  readonly userIds: Set<string> = new Set();
  readonly #announce: (userId: string) => void;

  constructor(announce: (userId: string) => void) {
    this.#announce = announce;
  }

  dispose(): void {
    for (const userId of this.userIds) this.#announce(userId);
  }
}
