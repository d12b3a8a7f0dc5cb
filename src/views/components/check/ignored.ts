import { SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import { didYouMean } from '../../../errors/suggest.js';
import { Translator } from '../interaction/translator.js';
import { readValidatorBean, ValidatorBean } from '../interaction/validator-beans.js';
import { referencesOf } from '../load/bindings.js';
import { findClassNear } from '../lookup/find-class.js';
import type { Origin } from '../lookup/namespace.js';
import { findBuiltInBean } from '../run/beans.js';
import type { Definition } from '../run/model.js';
import { literalsGivenTo } from './declarations.js';

/* Finds what is accepted, so that Tapestry's files load, and never read. */

export const noEffect = (code: string, what: string, place: Place | undefined, hint?: string): SiteError =>
  new SiteError(code, `${what} has no effect`, { place, hint: hint || 'Remove it.' });

function* parameters({ placements }: Definition): Generator<SiteError> {
  for (const placement of placements.values()) {
    const { framework, name: type } = placement.definition;
    for (const [name, hint] of Object.entries(framework?.ignoredParameters ?? {})) {
      if (placement.isBound(name))
        yield noEffect('parameter-ignored', `the parameter "${name}" of ${type}`, placement.place, hint);
    }
  }
}

function* validatorProperty(bean: ValidatorBean, name: string, place: Place): Generator<SiteError> {
  const known = ValidatorBean.propertiesOf(bean);
  if (!known.includes(name))
    yield noEffect('setting-ignored', `the validator's property "${name}"`, place, didYouMean(name, known));
}

function* beanProperties({ specification, catalog }: Definition, origin: Origin): Generator<SiteError> {
  for (const { className, settings } of specification.beans) {
    const bean = findBuiltInBean(className, catalog)?.();
    if (!(bean instanceof ValidatorBean) || findClassNear(className, origin)) continue;
    for (const { name, place } of settings) yield* validatorProperty(bean, name, place);
  }
}

function* bindingSettings(definition: Definition): Generator<SiteError> {
  for (const { prefix, name: text, place } of referencesOf(definition)) {
    if (prefix === 'validator') {
      const bean = readValidatorBean(text);
      for (const name of Object.keys(bean)) yield* validatorProperty(bean, name, place);
    }
    for (const name of prefix === 'translator' ? new Translator(text).ignoredSettings : [])
      yield noEffect('setting-ignored', `the translator's setting "${name}"`, place);
  }
  for (const [text, place] of literalsGivenTo(/^DatePicker$/, 'translator', definition)) {
    if (/\bpattern\s*=/.test(text))
      yield noEffect(
        'setting-ignored',
        "the pattern of a DatePicker's translator",
        place,
        'Remove it, or use a TextField.',
      );
  }
}

export const ignoredIn = (definition: Definition, origin: Origin): SiteError[] => [
  ...parameters(definition),
  ...beanProperties(definition, origin),
  ...bindingSettings(definition),
];
