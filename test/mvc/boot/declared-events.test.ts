import { join } from 'node:path';
import { type } from 'arktype';
import { Application, EventManagerAware, Inspector } from 'belfry';
import { createTestApp } from 'belfry/testing';
import * as v from 'valibot';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { json, run } from '../../cli/inspect/run-command.ts';
import { keptLog } from '../../support/log.ts';
import { tempFolder } from '../../support/temp-folder.ts';
import { boot, bootError } from './booting.ts';

const Commented = z.object({ ticketId: z.number(), tags: z.array(z.string()).default([]) });
const tickets = (triggers = { 'ticket.commented': Commented, 'ticket.locked': null }, members = {}) => ({
  name: 'tickets',
  triggers,
  ...members,
});
const on = (event, more) => ({ event, listener: () => {}, name: 'mine', ...more });

async function testApp(options) {
  const app = await createTestApp({ logger: false, modules: [tickets()], ...options });
  onTestFinished(() => app.close());
  return app.application;
}

describe('the params of a declared event', () => {
  it.each([
    ['zod', Commented],
    ['valibot', v.object({ ticketId: v.number(), tags: v.array(v.string()) })],
    ['arktype', type({ ticketId: 'number', tags: 'string[]' })],
  ])('are refused by field before any listener runs, with %s', async (_library, schema) => {
    const listener = vi.fn();
    const { events } = await testApp({
      modules: [tickets({ commented: schema })],
      listeners: [on('commented', { listener })],
    });
    const params = { ticketId: '7', tags: ['a', 2] };
    const message = /BELFRY_EVENT_PARAMS.*module tickets(?=.*params\.ticketId: )(?=.*params\.tags\[1\]: )/s;
    await expect(events.trigger('commented', null, params)).rejects.toThrow(message);
    await expect(events.triggerUntil(Boolean, 'commented', null, params)).rejects.toThrow(message);
    expect(() => events.triggerSync('commented', null, params)).toThrow(message);
    expect(listener).not.toHaveBeenCalled();
  });

  it('reach the listeners as they were passed', async () => {
    const { events } = await testApp({ listeners: [on('ticket.commented', { listener: (e) => e.params })] });
    const params = { ticketId: 7 };
    expect((await events.trigger('ticket.commented', null, params)).last).toBe(params);
  });

  it.each([
    ['development', true],
    ['production', false],
  ])('in %s are checked at the trigger: %s', async (environment, isChecked) => {
    vi.stubEnv('NODE_ENV', environment);
    onTestFinished(() => void vi.unstubAllEnvs());
    const { events } = await boot({ modules: [tickets()] });
    const [{ status }] = await Promise.allSettled([events.trigger('ticket.commented')]);
    expect(status).toBe(isChecked ? 'rejected' : 'fulfilled');
  });

  it("are checked during the boot, and on a service's events", async () => {
    class Desk extends EventManagerAware {}
    const onBootstrap = (e) => e.services.get(Desk).events.trigger('ticket.commented');
    const options = {
      modules: [tickets(undefined, { onBootstrap })],
      config: { serviceManager: { providers: [Desk] } },
    };
    await expect(testApp(options)).rejects.toThrow('params.ticketId');
  });

  it('may have an asynchronous schema, except in triggerSync', async () => {
    const schema = z.object({ id: z.number().refine(async (id) => id > 0) });
    const { events } = await testApp({
      modules: [tickets({ seen: schema })],
      listeners: [on('seen', { listener: () => 1 })],
    });
    expect((await events.trigger('seen', null, { id: 1 })).last).toBe(1);
    await expect(events.trigger('seen', null, { id: 0 })).rejects.toThrow('params.id');
    expect(() => events.triggerSync('seen', null, { id: 0 })).toThrow('is asynchronous');
  });
});

describe('a job of a declared event', () => {
  const queued = (listener) => [on('ticket.commented', { listener, queued: true })];

  it('is not stored with wrong params, even in production', async () => {
    const listener = vi.fn();
    const app = await boot({ modules: ['belfry/queue', tickets()], listeners: queued(listener) });
    await expect(app.events.trigger('ticket.commented', null, { ticketId: 'x' })).rejects.toThrow('params.ticketId');
    await app.events.trigger('ticket.commented', null, { ticketId: 7 });
    await app.close();
    expect(listener.mock.calls.map(([e]) => e.params)).toEqual([{ ticketId: 7 }]);
  });

  it('does not run if its stored params no longer fit', async () => {
    let isNewRelease = false;
    const schema = z.object({ ticketId: z.number().refine(() => !isNewRelease) });
    const [listener, onError] = [vi.fn(), vi.fn()];
    const app = await boot({
      modules: ['belfry/queue', tickets({ 'ticket.commented': schema })],
      listeners: [
        ...queued(listener),
        { target: 'belfry.queue', event: 'enqueue', listener: () => void (isNewRelease = true) },
        { event: 'runtime.error', listener: onError },
      ],
    });
    await app.events.trigger('ticket.commented', null, { ticketId: 7 });
    await vi.waitFor(() => expect(onError).toHaveBeenCalled());
    expect(onError.mock.calls[0][0].exception.message).toContain('params.ticketId');
    expect(listener).not.toHaveBeenCalled();
  });
});

describe('a near miss of a declared event', () => {
  const strict = (options) => ({ strict: true, modules: [tickets()], ...options });

  it.each(['ticket.comented', 'ticket.comment', 'tickets.commented', 'ticketCommented', 'ticket:commented'])(
    'fails a strict boot: %s',
    async (event) => {
      for (const entry of [on(event), on(event, { target: 'tickets' }), on(event, { target: '*' })])
        expect((await bootError(strict({ listeners: [entry] }))).message).toContain('Did you mean "ticket.commented"');
    },
  );

  it.each(['ticket.unlocked', 'ticket.closed', 'ticket.commented.2', 'ticket.ticked'])(
    'is not another name: %s',
    async (event) => {
      const app = await boot(strict({ listeners: [on(event)] }));
      expect(app.events.listeners(event)).toHaveLength(1);
    },
  );

  it('names the config file, or the line in onBootstrap', async () => {
    const root = tempFolder({ 'global.yaml': 'listeners:\n  - { event: ticket.comented, listener: log }\n' });
    const config = { serviceManager: { providers: [{ token: 'log', useValue: { handle() {} } }] } };
    expect((await bootError(strict({ config, configGlobPaths: [join(root, '*.yaml')] }))).message).toMatch(
      /global\.yaml.*ticket\.comented/,
    );
    const onBootstrap = (e) => e.application.events.attach('ticket.comented', () => {});
    expect((await bootError(strict({ modules: [{ name: 'mail', onBootstrap }, tickets()] }))).message).toMatch(
      /module mail.*declared-events\.test\.ts:\d+.*ticket\.comented/,
    );
  });

  it('is a warning without strict, and a finding of check', async () => {
    const { warnings, logger } = keptLog();
    const options = { modules: [tickets()], listeners: [on('ticket.comented')] };
    await boot({ ...options, logger });
    expect(warnings()).toEqual([expect.stringContaining('ticket.comented')]);
    const app = await Application.initForCheck(strict(options));
    onTestFinished(() => app.close());
    expect(await run(app, 'check')).toMatchObject({ code: 1, output: expect.stringContaining('ticket.comented') });
  });

  it('is allowed if it is optional, declared itself, or triggered by name', async () => {
    class Desk extends EventManagerAware {
      comment() {
        return this.events.trigger('ticket.comment');
      }
    }
    const app = await boot({
      strict: true,
      modules: [tickets({ 'ticket.commented': null, 'tickets.commented': null, routed: null })],
      listeners: [
        on('ticket.comented', { optional: true }),
        on('tickets.commented'),
        on('routed'),
        on('ticket.comment', { target: Desk }),
      ],
      config: { serviceManager: { providers: [Desk] } },
    });
    expect((await json(app, 'check')).findings).toEqual([]);
  });

  it('is logged once when it is triggered in a test', async () => {
    const { warnings, logger } = keptLog();
    const { events } = await testApp({ logger });
    for (const name of ['ticket.comented', 'ticket.comented', 'ticket.closed']) await events.trigger(name);
    expect(warnings()).toEqual([expect.stringContaining('Did you mean "ticket.commented"?')]);
  });
});

describe('"triggers"', () => {
  it.each([[['a']], ['a'], [() => {}], [{ a: () => {} }], [{ a: null, b: 1 }], [new Map()], [null]])(
    "is the module's own if it is %o",
    async (triggers) => {
      const { warnings, logger } = keptLog();
      const app = await boot({ strict: true, logger, modules: [tickets(triggers, { trigger() {} })] });
      expect(
        app.services
          .get(Inspector)
          .listeners()
          .filter(({ declared }) => declared),
      ).toEqual([]);
      expect(warnings()).toEqual([]);
    },
  );

  it('gets a warning if a schema is missing around its fields', async () => {
    const { warnings, logger } = keptLog();
    await boot({ strict: true, logger, modules: [tickets({ seen: { id: z.number() } })] });
    expect(warnings()).toEqual([expect.stringMatching(/BELFRY_UNREAD_TRIGGERS.*"seen"/)]);
  });

  it('cannot declare a lifecycle event, or one event in two ways', async () => {
    expect((await bootError({ modules: [tickets({ dispatch: null })] })).message).toContain('declares "dispatch"');
    const modules = [tickets(), { name: 'desk', triggers: { 'ticket.commented': null } }];
    expect((await bootError({ modules })).message).toMatch(/module desk.*module tickets declares it with other/);
  });
});

describe('the tools', () => {
  const modules = [tickets(), { name: 'desk', triggers: { 'ticket.commented': Commented } }];

  it('show who declares an event, its params and who listens', async () => {
    const app = await boot({ modules, listeners: [on('ticket.commented')] });
    expect((await run(app, 'events', 'ticket.commented')).output).toMatch(
      /Declared by tickets, desk\n +Params: \{ ticketId: number, tags\?: Array<string> \}\n +1 +mine/,
    );
    expect((await run(app, 'events', 'ticket.locked')).output).toMatch(/Declared by tickets\n +Nothing listens/);
  });

  it('show it in devtools', async () => {
    vi.stubEnv('NODE_ENV', 'development');
    onTestFinished(() => void vi.unstubAllEnvs());
    const app = await boot({ modules: ['belfry/devtools', ...modules] });
    expect((await app.inject('/_belfry/events?q=desk')).body).toMatch(
      /Declared by tickets, desk\..*Array&#60;string&#62;.*Nothing listens/s,
    );
  });

  it.each([
    [z.object({ at: z.date(), kind: z.enum(['a', 'b']).nullable() }), '{ at: Date, kind: "a" | "b" | null }'],
    [v.object({ at: v.date(), by: v.object({ id: v.number() }) }), '{ at: Date, by: { id: number } }'],
    [type({ at: 'Date', 'id?': 'number' }), '{ at: Date, id?: number }'],
    [{ '~standard': { version: 1, vendor: 'custom', validate: (value) => ({ value }) } }, 'a custom schema'],
  ])('describe the params of any library: %#', async (schema, params) => {
    const app = await boot({ modules: [tickets({ seen: schema })] });
    expect((await json(app, 'events', 'seen'))[0].declared).toEqual({ modules: ['tickets'], params });
  });
});
