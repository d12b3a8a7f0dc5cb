import { SiteError } from '../../../errors/site-error.js';
import { argumentsIn } from '../run/bindings.js';
import { AJAX_PARAMETERS, type Component, type FrameworkComponent } from '../run/model.js';
import { coerceToText } from '../syntax/coercion.js';
import { FIELD_PROPERTIES, FieldPass } from './field.js';
import { boundListener, callListener } from './listeners.js';

const PRESSING = ['listener', 'action', 'parameters', 'tag', 'selected', 'disabled', 'id'];
const IGNORED = {
  ...AJAX_PARAMETERS,
  submitType: 'Write <button name="submitmode" value="cancel">, or "refresh", in place of the component.',
};
const LINK_STYLE =
  'background:none;border:0;padding:0;font:inherit;color:LinkText;text-decoration:underline;cursor:pointer';

async function press({ component: button, walk }: FieldPass): Promise<void> {
  if (button.isBound('selected')) await button.write('selected', await button.read('tag'));
  const args = argumentsIn(button, await button.read('parameters'));
  await callListener(button, 'listener', args);
  const action = await boundListener(button, 'action');
  walk.deferred.push(() => action(args));
}

const labelOf = (button: Component): unknown => (button.bindings.named('value') ? null : button.read('label'));

export const Submit: FrameworkComponent = {
  parameters: ['label', ...PRESSING],
  ignoredParameters: IGNORED,
  properties: FIELD_PROPERTIES,
  allowsInformals: true,
  reservedNames: ['name', 'type', 'defer'],
  async render(button) {
    const field = await FieldPass.through(button);
    if (field.isRendering) {
      field.walk.submitters.push(field);
      await field.write('input', { type: 'submit' }, { value: await labelOf(button) });
    } else if (field.isWriting && field.sent !== undefined) await press(field);
  },
};

export const ImageSubmit: FrameworkComponent = {
  parameters: ['image*', 'disabledImage', 'name', 'point', ...PRESSING],
  ignoredParameters: IGNORED,
  properties: FIELD_PROPERTIES,
  allowsInformals: true,
  reservedNames: ['type', 'src', 'border'],
  async render(button) {
    const field = await FieldPass.through(button, coerceToText(await button.read('name')));
    if (field.isRendering) {
      const src = (field.isDisabled ? await button.read('disabledImage') : null) ?? (await button.read('image'));
      if (src === null) throw new SiteError('parameter-null', 'the parameter "image" of ImageSubmit has no value');
      field.walk.submitters.push(field);
      return field.write('input', { type: 'image' }, { src });
    }
    const [x, y] = ['.x', '.y'].map((axis) => field.allSent(axis)[0]);
    if (!field.isWriting || (x ?? field.sent) === undefined) return;
    const pixels = (text = ''): number => (/^-?\d{1,9}$/.test(text) ? Number(text) : 0);
    if (button.isBound('point')) await button.write('point', { x: pixels(x), y: pixels(y) });
    await press(field);
  },
};

/** A button that looks like a link, so that it needs no script. */
export const LinkSubmit: FrameworkComponent = {
  parameters: PRESSING,
  ignoredParameters: IGNORED,
  properties: FIELD_PROPERTIES,
  allowsBody: true,
  allowsInformals: true,
  reservedNames: ['name', 'href', 'type'],
  async render(link) {
    const field = await FieldPass.through(link);
    if (field.isRendering && !field.isDisabled) {
      const style = link.bindings.named('class') || link.bindings.named('style') ? null : LINK_STYLE;
      field.walk.submitters.push(field);
      return field.write('button', { type: 'submit' }, { style }, () => link.renderBody());
    }
    if (field.isWriting && field.sent !== undefined) await press(field);
    await link.renderBody();
  },
};

export const Button: FrameworkComponent = {
  parameters: ['label', 'disabled', 'id'],
  properties: FIELD_PROPERTIES,
  allowsBody: true,
  allowsInformals: true,
  reservedNames: ['name', 'type'],
  async render(button) {
    const field = await FieldPass.through(button);
    if (!field.isRendering) return button.renderBody();
    if (button.placement.tagName?.toLowerCase() === 'input') {
      return field.write('input', { type: 'button' }, { value: await labelOf(button) });
    }
    const label = await button.read('label');
    return field.write('button', { type: 'button' }, {}, () =>
      label === null ? button.renderBody() : void button.run.writer.print(label),
    );
  },
};
