import { BelfryError, type Config } from '../../index.ts';
import type { Form } from './form.ts';
import { checkOptions, fieldError, type FieldOptions } from './field-options.ts';
import { describeField, labelOf } from './field-view.ts';

type Helpers = NonNullable<NonNullable<Config['viewManager']>['helpers']>;

/** The view helpers `field` and `formError`. */
export const FORM_HELPERS: Helpers = {
  field: {
    useFactory:
      (_services, { partial }) =>
      (form: Form<unknown>, name: string, options: FieldOptions = {}) => {
        checkForm('field', form);
        if (typeof name !== 'string' || name === '')
          throw fieldError(name, 'needs a name', "Call it as field(it.form, 'title').");
        checkOptions(name, options);
        const label = options.label ?? labelOf(name);
        const { template, variables } = describeField(form, name, { ...options, label });
        return partial(template, variables);
      },
  },
  formError: {
    useFactory:
      (_services, { partial }) =>
      (form: Form<unknown>) => {
        checkForm('formError', form);
        return partial('belfry/form/error', { error: form.error, errors: form.errors });
      },
  },
};

function checkForm(helper: string, form: Form<unknown> | undefined): void {
  if (form?.values && form.errors) return;
  throw new BelfryError('BELFRY_INVALID_FIELD', `The first argument of ${helper}() is not a form.`, {
    hint: 'Return { form } from the action, where form is the result of input.form(schema), and pass it.form.',
  });
}
