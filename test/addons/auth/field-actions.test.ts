import { describe, expect, it } from 'vitest';
import { ADMINS, authSite, PageController, to } from './site.ts';

const siteWith = (controller, action, make = () => new controller()) =>
  authSite(
    { it: to('/it/:action', controller) },
    {
      auth: { rules: [{ controller, actions: [action], resource: 'admin' }] },
      serviceManager: { providers: [{ token: controller, lifetime: 'transient', useFactory: make }] },
    },
  );

describe('a rule for an action in a field', () => {
  class Uses extends PageController {
    editAction = () => 'edit';
    constructor(
      repository,
      readonly removeAction,
    ) {
      super();
      const edtAction = `${repository.table('pages').name}`;
      // editsAction = () => 'no longer here';
      this.title = edtAction;
    }
  }
  const uses = () => new Uses({ table: (name) => ({ name }) }, () => 'removed');

  class Picky extends PageController {
    editAction = () => 'edit';
    constructor(size) {
      super();
      if (typeof size !== 'number') throw new TypeError('The size is no number.');
    }
  }

  it('guards a controller whose constructor uses its dependencies', async () => {
    expect(await (await siteWith(Uses, 'edit', uses)).statuses('/it/edit')).toEqual(ADMINS);
  });

  it.each(['edt', 'edits', 'remove'])('fails the boot on "%s", which only the source mentions', async (action) => {
    await expect(siteWith(Uses, action, uses)).rejects.toThrow(`BELFRY_UNKNOWN_ACTION`);
  });

  it('guards a controller that needs its real dependencies', async () => {
    expect(await (await siteWith(Picky, 'edit', () => new Picky(1))).statuses('/it/edit')).toEqual(ADMINS);
  });

  it('fails every request to such a controller if the action is misspelt', async () => {
    const { app, statuses } = await siteWith(Picky, 'edt', () => new Picky(1));
    expect(new Set(Object.values(await statuses('/it/edit')))).toEqual(new Set([500]));
    expect(app.errors[0].message).toMatch(/UNKNOWN_ACTION.*\nDid you mean "edit"/);
  });
});
