import { AbstractActionController, injectable } from 'belfry';
import { Identity, resource } from 'belfry/auth';
import { Input } from 'belfry/input';
import { Session } from 'belfry/session';
import { Login, PasswordChange, Registration } from '../schemas.ts';
import { Users } from '../services/users.ts';

@injectable()
export class AccountController extends AbstractActionController {
  constructor(
    private readonly users: Users,
    private readonly identity: Identity,
    private readonly input: Input,
    private readonly session: Session,
  ) {
    super();
  }

  @resource('public')
  async registerAction() {
    const form = await this.input.form(Registration);
    if (!form.valid) return { form };
    const user = await this.users.register(form.data.email, form.data.password);
    if (!user) return { form: form.reject({ email: 'This address has an account already.' }) };
    await this.identity.login(user);
    return this.redirectToUrl(this.identity.returnUrl(this.url('account')));
  }

  @resource('public')
  async loginAction() {
    const form = await this.input.form(Login);
    if (!form.valid) return { form };
    const user = await this.users.authenticate(form.data.email, form.data.password, this.request);
    if (!user) return { form: form.reject('The email address or the password is wrong.') };
    await this.identity.login(user);
    return this.redirectToUrl(this.identity.returnUrl(this.url('account')));
  }

  @resource('public')
  async logoutAction() {
    await this.identity.logout();
    return this.redirect('login');
  }

  /** Shows the account, and changes its password. */
  @resource('account')
  async indexAction() {
    const user = await this.identity.require();
    const form = await this.input.form(PasswordChange);
    if (!form.valid) return { user, form };
    if (!(await this.users.authenticate(user.email, form.data.currentPassword, this.request)))
      return { user, form: form.reject({ currentPassword: 'This is not your current password.' }) };
    await this.users.changePassword(user, form.data.password);
    await this.identity.logoutEverywhere();
    await this.identity.login(user);
    await this.session.flash('Your password has been changed.', 'success');
    return this.redirect('account');
  }
}
