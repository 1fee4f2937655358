/** A boot failure, for a browser and for other clients. Secrets are masked. */
export interface FailurePage {
  /** A whole page. It contains source code, so only a client on this machine receives it. */
  readonly html: string;
  readonly text: string;
}

/** A message from the application's process to `belfry dev`. */
export type ServerMessage =
  | { kind: 'waiting' }
  | { kind: 'ready'; dataDir: string; publicFolders: string[] }
  | { kind: 'failed'; page: FailurePage };

/** A message from `belfry dev` to the application's process. A `connection` message comes with its socket. */
export type SupervisorMessage =
  | { kind: 'boot' }
  | { kind: 'serve' | 'reload'; version: string }
  | { kind: 'connection' }
  | { kind: 'stop' };
