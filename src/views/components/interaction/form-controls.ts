import { SiteError } from '../../../errors/site-error.js';
import { plainScalar } from '../../../java/values/plain.js';
import type { FrameworkComponent } from '../run/model.js';
import { componentOf } from '../run/self.js';
import { toBoolean, coerceToText } from '../syntax/coercion.js';
import { ElementIds } from './element-ids.js';
import { writeArgument } from './addresses.js';
import { FIELD_PROPERTIES, FieldPass } from './field.js';
import { FormPass } from './form-pass.js';
import { callListener } from './listeners.js';
import { staleLink } from './state-signer.js';
import { decorate, ValidationDelegate } from './validation-delegate.js';

/** Browsers change line breaks and control characters in what they send. */
const printable = (text: string): string => text.replace(/[\p{Cc}\p{Cs}\ufffd]/gu, '');

export const Hidden: FrameworkComponent = {
  parameters: ['value*', 'encode', 'listener', 'id'],
  properties: FIELD_PROPERTIES,
  async render(hidden) {
    const field = await FieldPass.through(hidden);
    const [value, text] = await field.walk.keep(hidden, async (): Promise<[unknown, string]> => {
      const given = plainScalar(await hidden.read('value'));
      if (!toBoolean((await hidden.read('encode')) ?? true)) return [coerceToText(given), coerceToText(given) ?? ''];
      return [given, typeof given === 'object' && given !== null ? '' : writeArgument(given)];
    });
    if (field.isRendering) {
      if (hidden.isBound('id')) field.id = await ElementIds.of(hidden.run).ofField(hidden);
      return void field.walk.hiddenInputs.push({ name: field.name, id: field.id, value: text });
    }
    if (printable(field.sent ?? text) !== printable(text)) throw staleLink(`"${field.name}" was changed`);
    await hidden.write('value', value);
    await callListener(hidden, 'listener');
  },
};

export const FieldLabel: FrameworkComponent = {
  parameters: ['field*', 'displayName', 'raw'],
  ignoredParameters: { prerender: 'Remove it: a label finds its field in either order.' },
  allowsInformals: true,
  reservedNames: ['for'],
  async render(label) {
    const { run } = label;
    if (run.isRewinding) return;
    const given = await label.readAll(['field', 'displayName', 'raw']);
    const field = componentOf(given.field);
    const name = given.displayName ?? (await field?.read('displayName')) ?? null;
    if (name === null) {
      throw new SiteError('label-without-name', 'neither this FieldLabel nor its field has a "displayName"', {
        hint: 'Write field="component:ID", and give that component a displayName.',
      });
    }
    const hasId = field?.definition.parameters.has('id');
    const write = async (): Promise<void> => {
      await label.writeStartTag('label', {
        for: field && hasId ? await ElementIds.of(run).ofField(field, label) : null,
      });
      if (toBoolean(given.raw)) run.writer.markup(coerceToText(name) ?? '');
      else run.writer.print(name);
      run.writer.endTag('label');
    };
    const walk = run.form;
    if (!field || !(walk instanceof FormPass) || !walk.hasOwnDelegate) return write();
    // In a loop, the nth label belongs to the nth field, whichever of the two comes first.
    const turn = walk.labelCounts.get(field) ?? 0;
    walk.labelCounts.set(field, turn + 1);
    ValidationDelegate.turnTo(walk.delegate, field.self, ValidationDelegate.namesOf(walk.delegate, field.self)[turn]);
    return decorate(walk.delegate, 'Label', field, write);
  },
};
