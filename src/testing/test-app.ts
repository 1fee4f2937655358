import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ComposedMail, TestMailbox } from '../addons/mail/internal.ts';
import { checkShape, mergeConfig } from '../config/index.ts';
import { TEST_MAILBOX } from '../conventions/index.ts';
import { Application, type ApplicationOptions, type Config, Router } from '../index.ts';
import { testOptions } from '../mvc/internal.ts';
import type { Provider } from '../services/index.ts';
import { Recorder } from './recorder.ts';
import { TestClient } from './test-client.ts';

/** A booted application. It is also a test client, so it can send requests. */
export class TestApp extends TestClient implements AsyncDisposable {
  readonly application: Application;
  readonly #recorder: Recorder;
  readonly #removeData: () => Promise<void>;

  /** @internal */
  constructor(application: Application, removeData: () => Promise<void>) {
    const recorder = new Recorder(application.events.shared!);
    application.events.shared!.observe(recorder);
    super(application, recorder);
    this.application = application;
    this.#recorder = recorder;
    this.#removeData = removeData;
  }

  /** The names of all events since the boot, including those outside requests. */
  get events(): readonly string[] {
    return this.#recorder.all.events;
  }

  /** All errors that were reported to `runtime.error` since the boot. */
  get errors(): readonly unknown[] {
    return this.#recorder.all.errors;
  }

  /** The mails that `belfry/mail` has sent since the boot. */
  get mails(): readonly ComposedMail[] {
    return this.application.services.get<TestMailbox>(TEST_MAILBOX).mails;
  }

  /** Creates another client, with no cookies. */
  newClient(): TestClient {
    return new TestClient(this.application, this.#recorder);
  }

  /** Closes the application, and removes its temporary data. */
  async close(): Promise<void> {
    await this.application.close();
    await this.#removeData();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/**
 * Boots an application for a test. `providers` replace the services with the same tokens, and `config` is merged last.
 * Unless `config` sets `dataDir`, the application gets an empty temporary data folder. Unless `config`
 * sets `mail.smtpUrl`, no mail is sent to a server.
 *
 * @example
 * const app = await createTestApp(options, { providers: [{ token: Gateway, useValue: fakeGateway }] });
 * expect((await app.get('/account')).redirect).toBe('/login');
 * await app.close();
 */
export async function createTestApp(
  options: ApplicationOptions,
  replacements: { providers?: readonly Provider[]; config?: Config } = {},
): Promise<TestApp> {
  checkShape(
    replacements,
    { providers: ['any'], config: { '*': 'any' } },
    { source: "createTestApp's replacements", path: '' },
  );
  const dataDir = await mkdtemp(join(tmpdir(), 'belfry-test-'));
  const removeData = (): Promise<void> => rm(dataDir, { recursive: true, force: true });
  try {
    const { providers, config = {} } = replacements;
    // SMTP_URL and the config files may name a real server.
    const allowsServer = [options.config, config].some((each) => Boolean(each?.mail?.smtpUrl));
    const mailbox: TestMailbox = { mails: [], allowsServer };
    const merged = mergeConfig([
      { config: options.config ?? {} },
      { config: { dataDir, serviceManager: { providers: [{ token: TEST_MAILBOX, useValue: mailbox }] } } },
      { file: "createTestApp's replacements", config },
      { config: providers ? { serviceManager: { providers } } : {} },
    ]);
    const own = { ...options, config: merged };
    testOptions.add(own);
    const application = await Application.init(own);
    defaultBaseUrlToLocalhost(application);
    return new TestApp(application, removeData);
  } catch (error) {
    await removeData();
    throw error;
  }
}

/** Lets the links in mails work with no setup, as they do under `belfry dev`. */
function defaultBaseUrlToLocalhost({ services }: Application): void {
  if (process.env.NODE_ENV === 'production') return;
  const router = services.get(Router);
  // A test may provide a router of its own.
  if (router instanceof Router) router.defaultBaseUrlTo('http://localhost');
}
