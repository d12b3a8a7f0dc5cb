import { Markup } from '../../escaping/markup.js';
import { awaitable, whenReady, type Pending } from '../../maybe-promise.js';
import { SiteError } from '../../../errors/site-error.js';
import { callMethod } from '../../../java/values/access.js';
import { MISSING } from '../../../java/values/guard.js';
import { printingStep } from '../run/steps.js';
import type { Component, FrameworkComponent } from '../run/model.js';
import { toBoolean, coerceToText } from '../syntax/coercion.js';

/** The value to print, marked as trusted markup if the `raw` parameter is true. */
export const rawIf = (raw: unknown, value: unknown): unknown =>
  toBoolean(raw) && !(value instanceof Markup) ? new Markup(coerceToText(value) ?? '') : value;

function formatted(value: unknown, format: unknown): unknown {
  if (format === null) return value;
  const text = typeof format === 'object' ? callMethod(format, 'format', [value]) : MISSING;
  if (text !== MISSING) return awaitable(text);
  throw new SiteError(
    'invalid-value',
    'the parameter "format" of Insert must be an object with a method format(value)',
    {
      hint: 'An Intl.NumberFormat or an Intl.DateTimeFormat will do.',
    },
  );
}

function insert(component: Component, value: unknown): Pending {
  if (value === null || value === undefined) return undefined;
  const { writer } = component.run;
  return whenReady(component.readAll(['format', 'raw', 'class']), (options) =>
    whenReady(formatted(value, options.format), (text) => {
      if (options.class === null) return writer.print(rawIf(options.raw, text));
      return whenReady(component.writeStartTag('span', { class: options.class }), () => {
        writer.print(rawIf(options.raw, text));
        writer.endTag('span');
      });
    }),
  );
}

export const Insert: FrameworkComponent = {
  parameters: ['value', 'format', 'raw', 'class'],
  allowsInformals: true,
  shortcut({ formal, place }) {
    const binding = formal.size === 1 ? formal.get('value') : undefined;
    return binding && [printingStep(binding, place, (writer, value) => writer.print(value))];
  },
  render(component) {
    if (component.run.isRewinding) return undefined;
    return whenReady(component.read('value'), (value) => insert(component, value));
  },
};

export const InsertText: FrameworkComponent = {
  parameters: ['value', 'mode', 'raw'],
  render(component) {
    const { writer, isRewinding } = component.run;
    if (isRewinding) return undefined;
    return whenReady(component.readAll(['value', 'mode', 'raw']), ({ value, mode, raw }) => {
      const modeName = coerceToText(mode)?.toLowerCase() ?? 'break';
      if (modeName !== 'break' && modeName !== 'paragraph') {
        throw new SiteError('invalid-value', `the mode of InsertText must be break or paragraph, not "${modeName}"`);
      }
      const lines = coerceToText(value)?.split(/\r\n|\r|\n/) ?? [];
      if (lines.at(-1) === '') lines.pop();
      lines.forEach((line, index) => {
        writer.markup(modeName === 'paragraph' ? '<p>' : index > 0 ? '<br/>' : '');
        writer.print(rawIf(raw, line));
        if (modeName === 'paragraph') writer.markup('</p>');
      });
    });
  },
};
