import { AbstractActionController, HttpError, injectable } from 'belfry';
import { endpoint } from 'belfry/api';
import { Identity, resource } from 'belfry/auth';
import { Input } from 'belfry/input';
import { NewPassword, PasswordChange, ResetLink, ResetRequest } from '../schemas.ts';
import { PasswordResets } from '../services/password-resets.ts';
import { Users } from '../services/users.ts';

@injectable()
export class PasswordController extends AbstractActionController {
  constructor(
    private readonly users: Users,
    private readonly resets: PasswordResets,
    private readonly identity: Identity,
    private readonly input: Input,
  ) {
    super();
  }

  @resource('account')
  @endpoint({ summary: 'Change the password, and revoke every token', body: PasswordChange })
  async changeAction() {
    const user = await this.identity.require();
    const { currentPassword, password } = await this.input.body(PasswordChange);
    if (!(await this.users.authenticate(user.email, currentPassword, this.request)))
      throw new HttpError(403, 'This is not your current password.');
    await this.users.changePassword(user, password);
    await this.identity.logoutEverywhere();
  }

  @resource('public')
  @endpoint({ summary: 'Mail a reset link, if the address has an account', body: ResetRequest, status: 202 })
  async forgotAction() {
    await this.resets.request((await this.input.body(ResetRequest)).email);
  }

  @resource('public')
  @endpoint({
    summary: 'Set the password with the token from the mail, and revoke every access token',
    query: ResetLink,
    body: NewPassword,
    errors: { 410: 'The link has expired or has been used' },
  })
  async resetAction() {
    const { token } = await this.input.query(ResetLink);
    const user = await this.resets.complete(token, (await this.input.body(NewPassword)).password);
    if (!user) throw new HttpError(410, 'This link does not work any more. Ask for a new one.');
    await this.identity.logoutEverywhere(user);
  }
}
