import type { ResourceField } from './resource.ts';

/** The code for one field's values in the generated tests. */
export interface FieldSamples {
  /** What a client sends. */
  readonly sent: string;
  /** What the service then returns. */
  readonly stored: string;
  /** What an endpoint then returns. */
  readonly returned: string;
  /** Another value for its column. */
  readonly other: string;
}

/** Returns `undefined` for an optional reference, which the tests leave empty. */
export function samplesOf(field: ResourceField, sendsJson: boolean): FieldSamples | undefined {
  const { kind, label, choices, dashed, target, isOptional } = field;
  const same = (value: string, other: string): FieldSamples => ({ sent: value, stored: value, returned: value, other });
  if (target) {
    const added = `await ${target.factory?.name}(app${target.isOwned ? ', ownerId' : ''})`;
    return isOptional ? undefined : { ...same('expect.any(Number)', added), sent: added };
  }
  if (kind === 'file') {
    return {
      sent: `new File(['Hello'], '${dashed}.txt')`,
      stored: `expect.stringContaining('/${dashed}.txt')`,
      returned: `'${dashed}.txt'`,
      other: "'none/missing.txt'",
    };
  }
  if (kind === 'integer') return same('42', '7');
  if (kind === 'money') return { ...same('19.99', '500'), stored: '1999' };
  if (kind === 'boolean') return { ...same('true', 'false'), sent: sendsJson ? 'true' : "'on'" };
  if (kind === 'date') return same("'2030-01-31'", "'2029-12-24'");
  if (kind === 'choice') return same(`'${choices[0]}'`, `'${choices[1]}'`);
  return same(`'New ${label.toLowerCase()}'`, `'Old ${label.toLowerCase()}'`);
}
