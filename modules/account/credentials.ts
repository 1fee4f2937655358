import { z } from 'zod';

const NO_ADDRESS = 'Enter an email address, such as ada@example.com.';

/** Allows letters of any script, but no characters that have a special meaning in a mail header. That includes `=?`. */
const ADDRESS = /^(?!.*=\?)[\p{L}\p{M}\p{N}!#$%&'*+/=?^_`{|}~.-]+@[\p{L}\p{M}\p{N}-]+(\.[\p{L}\p{M}\p{N}-]+)*$/u;

/** Normalises case, surrounding spaces and the encoding of accents, so that one address cannot have two accounts. */
const email = z.string(NO_ADDRESS).trim().toLowerCase().normalize().max(254, NO_ADDRESS);

export const Registration = z.object({
  email: email.regex(ADDRESS, NO_ADDRESS),
  password: z
    .string('Choose a password.')
    .min(8, 'Use at least 8 characters.')
    .max(1024, 'Use at most 1024 characters.'),
});

/** This is less strict than `Registration`, so that stricter registration rules do not lock out existing users. */
export const Login = z.object({
  email: email.min(1, NO_ADDRESS),
  password: z.string('Enter your password.').min(1, 'Enter your password.').max(1024, 'Use at most 1024 characters.'),
});
