import { AbstractActionController, injectable } from 'belfry';
import { Identity, Passwords } from 'belfry/auth';
import { Input } from 'belfry/input';
import { Registration } from '../credentials.ts';
import { Users } from '../services/users.ts';

@injectable()
export class RegisterController extends AbstractActionController {
  constructor(
    private readonly users: Users,
    private readonly passwords: Passwords,
    private readonly identity: Identity,
    private readonly input: Input,
  ) {
    super();
  }

  getResourceId(): string {
    return 'public';
  }

  async indexAction() {
    const form = await this.input.form(Registration);
    if (!form.valid) return { form };

    const passwordHash = await this.passwords.hash(form.data.password);
    const user = await this.users.register({ email: form.data.email, passwordHash, role: 'user' });
    if (!user) return { form: form.reject({ email: 'account.taken' }) };

    await this.identity.login(user);
    return this.redirectToUrl(this.identity.returnUrl(this.url('account')));
  }
}
