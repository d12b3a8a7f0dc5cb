import { SiteError } from '../../../errors/site-error.js';
import type { FrameworkComponent } from '../run/model.js';
import { toBoolean } from '../syntax/coercion.js';
import { FIELD_PROPERTIES, FieldPass } from './field.js';
import type { Validation } from './input-fields.js';
import { Translator } from './translator.js';

interface OpenSelect {
  readonly field: FieldPass;
  readonly sent: ReadonlySet<string>;
  count: number;
  hasChoice: boolean;
}

const OPEN_SELECT = Symbol('the Select that is open');

export const selectComponent = (validation: Validation): FrameworkComponent => ({
  parameters: ['multiple', 'disabled', 'id', 'displayName', 'validators'],
  properties: FIELD_PROPERTIES,
  allowsBody: true,
  allowsInformals: true,
  reservedNames: ['name'],
  async render(select) {
    const { state, exchange } = select.run;
    if (state.has(OPEN_SELECT)) throw new SiteError('select-in-select', 'a Select cannot stand within another');
    const field = await FieldPass.through(select);
    const isMultiple = toBoolean(await select.read('multiple'));
    const sent = new Set(field.isWriting ? field.allSent().slice(0, isMultiple ? undefined : 1) : []);
    const open: OpenSelect = { field, sent, count: 0, hasChoice: false };
    state.set(OPEN_SELECT, open);
    if (field.isRendering) {
      await field.write('select', {}, { multiple: isMultiple ? 'multiple' : null }, () => select.renderBody());
    } else await select.renderBody();
    state.delete(OPEN_SELECT);
    if (!field.isWriting) return;
    if (open.hasChoice) return field.checkWithOwnValidators([...sent]);
    const checked = await validation.checks.check({
      typed: '',
      translator: new Translator('string'),
      isSecret: false,
      rules: await field.rules(),
      wording: validation.formMessagesFor(exchange),
    });
    if ('error' in checked) await field.conclude(checked);
  },
});

export const Option: FrameworkComponent = {
  parameters: ['selected*', 'label'],
  allowsBody: true,
  allowsInformals: true,
  reservedNames: ['value'],
  async render(option) {
    const { state, writer } = option.run;
    const select = state.get(OPEN_SELECT) as OpenSelect | undefined;
    if (!select) throw new SiteError('needs-select', 'an Option must stand within a Select');
    const { field, sent } = select;
    const value = String(select.count++);
    await field.walk.keep(option, () => null);
    select.hasChoice ||= sent.has(value);
    if (field.isWriting) await option.write('selected', sent.has(value));
    if (!field.isRendering) return option.renderBody();
    await option.writeStartTag('option', {
      value,
      selected: toBoolean(await option.read('selected')) ? 'selected' : null,
    });
    writer.print(await option.read('label'));
    await option.renderBody();
    writer.endTag('option');
  },
};
