import { SiteError } from '../../../errors/site-error.js';
import { methodOf } from '../../../java/values/members.js';
import { plainScalar } from '../../../java/values/plain.js';
import { literalBinding, requireNamed } from '../run/bindings.js';
import type { BindingFactory, Component } from '../run/model.js';
import { toBoolean } from '../syntax/coercion.js';
import { ValidatorBean } from './validator-beans.js';
import { readValidatorList, type Rule } from './validator-list.js';

/** A bean of the site's own class. It returns a message if the value is wrong. */
interface OwnValidator {
  validate(value: unknown): unknown;
}

export interface FieldValidators {
  readonly rules: Rule[];
  readonly own: OwnValidator[];
  /** A bean has `clientScriptingEnabled`. */
  asksBrowser: boolean;
}

/** A list with the component that declares its `$beans`, which is not the field's container if it was passed on. */
class OwnedList {
  readonly #text: string;
  readonly #owner: Component;

  constructor(text: string, owner: Component) {
    this.#text = text;
    this.#owner = owner;
  }

  static addTo(found: FieldValidators, list: OwnedList): Promise<void> {
    return add(found, list.#text, list.#owner);
  }
}

export const validatorsBinding: BindingFactory = (text, place, { specification }) => {
  const beans = readValidatorList(text).filter(({ name }) => name.startsWith('$'));
  const declared = new Map(specification.beans.map((bean) => [bean.name, bean]));
  for (const { name } of beans) requireNamed(declared, name.slice(1), 'bean', place);
  return beans.length > 0 ? { read: (owner) => new OwnedList(text, owner) } : literalBinding(text);
};

async function add(found: FieldValidators, given: unknown, owner: Component, message?: string): Promise<void> {
  if (given === null) return;
  if (given instanceof OwnedList) return OwnedList.addTo(found, given);
  if (given instanceof ValidatorBean) {
    const rules = ValidatorBean.rulesOf(given, owner.run.catalog.settings.timeZone);
    found.rules.push(...rules.map((rule) => ({ ...rule, message: message ?? rule.message })));
    found.asksBrowser ||= toBoolean(given.clientScriptingEnabled ?? false);
  } else if (typeof given === 'string') {
    for (const rule of readValidatorList(given)) {
      if (rule.name.startsWith('$')) {
        const bean = await requireNamed(owner.definition.beans, rule.name.slice(1), 'bean').get(owner);
        await add(found, bean, owner, rule.message);
      } else found.rules.push(rule);
    }
  } else if (Array.isArray(given)) {
    for (const item of given) await add(found, plainScalar(item), owner);
  } else if (typeof given === 'object' && methodOf(given, 'validate')) {
    found.own.push(given as OwnValidator);
  } else {
    throw new SiteError('invalid-validator', 'this value is not a validator', {
      hint: 'Use a bean such as StringValidator, or one whose validate(value) returns a message for a wrong value.',
    });
  }
}

export async function fieldValidatorsOf(field: Component): Promise<FieldValidators> {
  const found: FieldValidators = { rules: [], own: [], asksBrowser: false };
  const given = await field.read(field.isBound('validator') ? 'validator' : 'validators');
  await add(found, plainScalar(given), field.container ?? field);
  return found;
}
