import { z } from 'zod';

const NO_ADDRESS = 'Enter an email address, such as ada@example.com.';

/** An address is the same whatever its case, and whatever spaces are around it. */
const email = z.string(NO_ADDRESS).trim().toLowerCase().max(254, NO_ADDRESS).pipe(z.email(NO_ADDRESS));
const typedPassword = z.string('Enter your password.').min(1, 'Enter your password.').max(1024);
const newPassword = z.string('Choose a password.').min(8, 'Use at least 8 characters.').max(1024);

export const Registration = z.object({ email, password: newPassword });
export const Login = z.object({ email, password: typedPassword });
export const PasswordChange = z.object({ currentPassword: typedPassword, password: newPassword });
export const ResetRequest = z.object({ email });
export const ResetLink = z.object({ token: z.string().catch('') });
export const NewPassword = z.object({ password: newPassword });
