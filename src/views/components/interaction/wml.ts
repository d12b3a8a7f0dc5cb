import { Markup } from '../../escaping/markup.js';
import { whenReady } from '../../maybe-promise.js';
import { SiteError } from '../../../errors/site-error.js';
import type { Component, FrameworkComponent } from '../run/model.js';
import { toBoolean, coerceToText } from '../syntax/coercion.js';
import { FieldPass } from './field.js';
import { formComponent, type FormMarkup } from './form.js';
import { toSelectionModel, writeOptions } from './selection-model.js';
import type { StateSigner } from './state-signer.js';

/* Tapestry's WML library. Its inputs only set the browser's variables, which the fields of a Go then send. */

type Given = Record<string, unknown>;

const unlessBlank = (value: unknown): unknown => (coerceToText(value)?.trim() ? value : null);
const flag = (value: unknown): string | null => (toBoolean(value) ? 'true' : null);

/** An element whose attributes are its parameters, left out if blank, unless `attributesOf` says otherwise. */
function element(
  tag: string,
  parameters: string[],
  allowsBody: boolean,
  attributesOf?: (given: Given) => Given,
): FrameworkComponent {
  const names = parameters.map((name) => name.replace('*', ''));
  return {
    parameters,
    allowsBody,
    allowsInformals: true,
    render(component) {
      if (component.run.isRewinding) return component.renderBody();
      return whenReady(component.readAll(names), (given) => {
        const plain = Object.fromEntries(names.map((name) => [name, unlessBlank(given[name])]));
        return component.writeElement(tag, { ...plain, ...attributesOf?.(given) });
      });
    },
  };
}

const PropertySelection: FrameworkComponent = {
  parameters: ['name*', 'model*'],
  allowsInformals: true,
  render(select) {
    if (select.run.isRewinding) return undefined;
    return whenReady(select.readAll(['name', 'model']), ({ name, model }) =>
      select.writeElement(
        'select',
        { name },
        () => void writeOptions(select.run.writer, toSelectionModel(model).options),
      ),
    );
  },
};

async function variableOf(field: Component): Promise<Markup> {
  const name = coerceToText(await field.read('name')) ?? '';
  if (/^[A-Za-z_]\w*$/.test(name)) return new Markup(`$(${name})`);
  throw new SiteError('invalid-value', `"${name}" is not the name of a WML variable`);
}

/** A field of a Go, which sends the variable that `name` names. */
function postfield(parameters: string[], valueOf: (field: FieldPass) => unknown): FrameworkComponent {
  return {
    parameters: ['name*', 'value*', ...parameters],
    allowsInformals: true,
    async render(component) {
      const field = await FieldPass.through(component);
      if (field.isWriting) await component.write('value', await valueOf(field));
      if (!field.isRendering) return;
      await component.writeStartTag('postfield', { name: field.name, value: await variableOf(component) });
    },
  };
}

async function chosenOption({ component, sent }: FieldPass): Promise<unknown> {
  const { options } = toSelectionModel(await component.read('model'));
  return options.find(({ value }) => value === sent)?.option ?? null;
}

const GO: FormMarkup = {
  element: 'go',
  reservedNames: ['href', 'name'],
  async writeStart(go, { method, action, hiddenInputs }) {
    await go.writeStartTag('go', { method, href: action });
    for (const { name, value } of hiddenInputs) go.run.writer.startTag('postfield', { name, value });
  },
};

export const wmlComponents = (signer: StateSigner): Record<string, FrameworkComponent> => ({
  'wml:Card': element('card', ['title'], true),
  'wml:Do': element('do', ['type*', 'label'], true),
  'wml:Go': formComponent(signer, GO),
  'wml:Image': {
    ...element('img', ['image*', 'alt*'], false, ({ image, alt }) => ({ image: null, src: image, alt: alt ?? '' })),
    reservedNames: ['src'],
  },
  'wml:Input': {
    ...element('input', ['name*', 'value*', 'title', 'format', 'emptyok', 'hidden'], false, ({ emptyok, hidden }) => ({
      emptyok: flag(emptyok),
      hidden: null,
      type: toBoolean(hidden) ? 'password' : 'text',
    })),
    reservedNames: ['type'],
  },
  'wml:OnEvent': element('onevent', ['type*'], true),
  'wml:Option': element('option', ['value'], true),
  'wml:Postfield': postfield([], ({ sent }) => sent ?? null),
  'wml:PropertySelection': PropertySelection,
  'wml:Select': element('select', ['name', 'value', 'title', 'multiple'], true, ({ multiple }) => ({
    multiple: flag(multiple),
  })),
  'wml:SelectionField': postfield(['model*'], chosenOption),
  'wml:Setvar': element('setvar', ['name*', 'value*'], false, ({ value }) => ({ value: value ?? '' })),
  'wml:Timer': element('timer', ['name', 'value'], false, ({ value }) => ({ value: unlessBlank(value) ?? 0 })),
});
