import { AbstractActionController, injectable } from 'belfry';
import { Identity, resource } from 'belfry/auth';
import { Input } from 'belfry/input';
import { Session } from 'belfry/session';
import { NewPassword, ResetLink, ResetRequest } from '../schemas.ts';
import { PasswordResets } from '../services/password-resets.ts';

@injectable()
export class PasswordController extends AbstractActionController {
  constructor(
    private readonly resets: PasswordResets,
    private readonly identity: Identity,
    private readonly input: Input,
    private readonly session: Session,
  ) {
    super();
  }

  @resource('public')
  async forgotAction() {
    const form = await this.input.form(ResetRequest);
    if (!form.valid) return { form };
    await this.resets.request(form.data.email);
    await this.session.flash('If this address has an account, a mail with a link is on its way.', 'success');
    return this.redirect('login');
  }

  /** Only the POST uses the token up, because some mail programs open every link. */
  @resource('public')
  async resetAction() {
    const { token } = await this.input.query(ResetLink);
    if (!(await this.resets.findUser(token))) return this.#expired();
    const form = await this.input.form(NewPassword);
    if (!form.valid) return { form };
    const user = await this.resets.complete(token, form.data.password);
    if (!user) return this.#expired();
    await this.identity.logoutEverywhere(user);
    await this.identity.login(user);
    await this.session.flash('Your password has been changed.', 'success');
    return this.redirect('account');
  }

  #expired() {
    this.response.status = 410;
    return { form: undefined };
  }
}
