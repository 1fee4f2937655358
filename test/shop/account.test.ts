import { Logger, SharedEventManager } from 'belfry';
import { expect, it, vi } from 'vitest';
import { Users } from '../../modules/account/services/users.ts';
import { describeOnEachDatabase } from './running-shop.ts';
import { PASSWORD } from './shop-client.ts';

const withoutTokens = (page) => page.replaceAll(/name="_csrf" value="[^"]*"/g, '');

describeOnEachDatabase('accounts', (start) => {
  it('logs a user in on registering, out for good on logout, and in again under any spelling', async () => {
    const shop = await start();
    const ada = shop.visitor();
    expect(await ada.register('  Ada@Example.COM ')).toMatchObject({ status: 302, location: '/account' });
    expect((await ada.get('/account')).body).toContain('ada@example.com');

    const thief = shop.visitor();
    for (const [name, value] of ada.cookies) thief.cookies.set(name, value);
    expect((await ada.logOut()).location).toBe('/');
    expect((await ada.get('/account')).location).toBe('/login');
    expect((await thief.get('/account')).location).toBe('/login');

    expect((await ada.logIn('ADA@example.com  ')).location).toBe('/account');
    expect((await ada.get('/account')).status).toBe(200);
  });

  it('triggers register.pre and register.post, with no password in them', async () => {
    const shop = await start();
    const heard = [];
    const info = vi.spyOn(shop.app.services.get(Logger), 'info');
    shop.app.services.get(SharedEventManager).attach(Users, '*', (e) => heard.push([e.name, e.params]));
    await shop.customer();
    expect(heard.map(([name]) => name)).toEqual(['register.pre', 'register.post']);
    expect(heard[1][1].result).toEqual({ id: 1, email: 'ada@example.com', roles: ['user'] });
    expect(JSON.stringify([heard, await shop.rows('users')])).not.toContain(PASSWORD);
    expect(info).toHaveBeenCalledWith('A user has registered.', { userId: 1, roles: ['user'] });
  });

  it('makes one account of two registrations at once', async () => {
    const shop = await start();
    const answers = await Promise.all(
      ['ada@example.com', ' ADA@example.com'].map((email) => shop.visitor().register(email)),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([302, 422]);
    expect(await shop.rows('users')).toHaveLength(1);
  });

  it('gives a faulty form back with the email, an error by the field, and no password', async () => {
    const shop = await start();
    const { status, body } = await shop.visitor().register('ada@example.com', 'seven77');
    expect(status).toBe(422);
    expect(body).toContain('value="ada@example.com"');
    expect(body).toMatch(/id="password-help" class="field-error">Use at least 8 characters/);
    expect(body).not.toContain('seven77');
    expect((await shop.visitor().register('ada@example.com', 'eight888')).status).toBe(302);
  });

  it('refuses an address that no mail could be sent to', async () => {
    const eve = (await start()).visitor();
    expect((await eve.register('=?utf-8?q?ada?=@example.com')).status).toBe(422);
  });

  it('takes no role from the form', async () => {
    const eve = (await start()).visitor();
    await eve.submit('/register', '/register', { email: 'eve@example.com', password: PASSWORD, role: 'admin' });
    expect((await eve.get('/admin/products')).status).toBe(403);
  });

  it('answers an unknown email exactly as a wrong password', async () => {
    const shop = await start();
    await shop.customer('ada@example.com');
    const wrong = await shop.visitor().logIn('ada@example.com', 'not the password');
    const unknown = await shop.visitor().logIn('bob@example.com', 'not the password');
    expect([wrong.status, unknown.status]).toEqual([422, 422]);
    expect(withoutTokens(unknown.body).replace('bob@', 'ada@')).toBe(withoutTokens(wrong.body));
  });

  it('limits failed logins for one account, even at once, and forgets them on success', async () => {
    const shop = await start();
    const [ada, bob] = [await shop.customer('ada@example.com'), await shop.customer('bob@example.com')];
    const fail = async (email, times) => {
      const answers = await Promise.all(Array.from({ length: times }, () => shop.visitor().logIn(email, 'wrong')));
      return answers.filter(({ status }) => status === 422).length;
    };
    expect(await fail('ada@example.com', 12)).toBe(8);
    const limited = await ada.logIn(' ADA@example.com');
    expect(limited.status).toBe(429);
    expect(Number(limited.headers.get('retry-after'))).toBeGreaterThan(0);
    expect(limited.body).toContain('name="password"');

    expect(await fail('bob@example.com', 7)).toBe(7);
    expect((await bob.logIn('bob@example.com')).status).toBe(302);
    expect(await fail('bob@example.com', 2)).toBe(2);
  }, 90_000);

  it('brings a visitor back to the guarded page, with the cart', async () => {
    const ada = (await start()).visitor();
    await ada.addToCart(1);
    expect((await ada.get('/checkout')).location).toBe('/login');
    expect((await ada.register('ada@example.com')).location).toBe('/checkout');
    expect((await ada.get('/checkout')).body).toContain('Brass hand bell');
  });
});
