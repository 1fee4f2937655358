import { AbstractActionController, HttpError, injectable } from 'belfry';
import { endpoint } from 'belfry/api';
import { AccessTokens, Identity, resource, type User } from 'belfry/auth';
import { Input } from 'belfry/input';
import { z } from 'zod';
import { Login, Registration } from '../schemas.ts';
import { Users } from '../services/users.ts';

const Account = z.object({ id: z.int(), email: z.string() }).meta({ id: 'Account' });
const Token = z.object({ token: z.string().describe('Send it as "Authorization: Bearer <token>".') });

@injectable()
export class AccountController extends AbstractActionController {
  constructor(
    private readonly users: Users,
    private readonly tokens: AccessTokens,
    private readonly identity: Identity,
    private readonly input: Input,
  ) {
    super();
  }

  @resource('public')
  @endpoint({ summary: 'Register', body: Registration, response: Token, status: 201, errors: { 409: 'Address taken' } })
  async registerAction() {
    const { email, password } = await this.input.body(Registration);
    const user = await this.users.register(email, password);
    if (!user) throw new HttpError(409, 'This address has an account already.');
    return this.#issueToken(user);
  }

  @resource('public')
  @endpoint({ summary: 'Get a token', body: Login, response: Token, errors: { 401: 'Wrong address or password' } })
  async loginAction() {
    const { email, password } = await this.input.body(Login);
    const user = await this.users.authenticate(email, password, this.request);
    if (!user) throw new HttpError(401, 'The email address or the password is wrong.');
    return this.#issueToken(user);
  }

  @resource('account')
  @endpoint({ summary: 'Revoke the token of this request' })
  async logoutAction() {
    await this.identity.logout();
  }

  @resource('account')
  @endpoint({ summary: 'Show the account', response: Account })
  async indexAction() {
    const { id, email } = await this.identity.require();
    return { id: Number(id), email };
  }

  #issueToken(user: User) {
    return this.tokens.issue(user, { expiresInMs: 30 * 86_400_000 });
  }
}
