import { AbstractActionController, injectable } from 'belfry';
import { Identity } from 'belfry/auth';
import { Input } from 'belfry/input';
import { type RateLimit, RateLimiter } from 'belfry/security';
import { formWithRefusal } from '../../site/form-with-refusal.ts';
import { Login } from '../credentials.ts';
import { Users } from '../services/users.ts';

const FAILED_LOGINS: RateLimit = { name: 'failed-logins', max: 8, windowMs: 15 * 60_000 };

@injectable()
export class LoginController extends AbstractActionController {
  constructor(
    private readonly users: Users,
    private readonly identity: Identity,
    private readonly limiter: RateLimiter,
    private readonly input: Input,
  ) {
    super();
  }

  getResourceId(): string {
    return 'public';
  }

  async indexAction() {
    const form = await this.input.form(Login);
    if (!form.valid) return { form };
    const { email, password } = form.data;

    // Attempts are counted per client and account, so that a stranger cannot lock the owner out. They are counted
    // before the slow password check. Otherwise many concurrent attempts would all pass the limit.
    const key = [this.request, email];
    try {
      await this.limiter.consume(FAILED_LOGINS, key);
    } catch (error) {
      return { form: formWithRefusal(form, error, this.response) };
    }
    const user = await this.users.authenticate(email, password);
    if (!user) return { form: form.reject('account.wrongLogin') };

    await this.limiter.clear(FAILED_LOGINS, key);
    await this.identity.login(user);
    return this.redirectToUrl(this.identity.returnUrl(this.url('account')));
  }

  async logoutAction() {
    await this.identity.logout();
    return this.redirect('home');
  }
}
