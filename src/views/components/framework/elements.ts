import { SiteError } from '../../../errors/site-error.js';
import { INITIAL_CONTEXT } from '../../escaping/escape-context.js';
import { Markup } from '../../escaping/markup.js';
import { whenReady, type Pending } from '../../maybe-promise.js';
import { isInDisabledLink, pageUrlOf } from '../run/links.js';
import type { Component, FrameworkComponent } from '../run/model.js';
import { runSteps } from '../run/steps.js';
import { tagsAround } from '../run/tags.js';
import { toBoolean, coerceToText } from '../syntax/coercion.js';

const IN_TAG_NAME = INITIAL_CONTEXT.markup.after('<');

/** The tag name in the `element` parameter. Untrusted data may not name an element that runs or loads code. */
export function elementNameOf(component: Component, value: unknown): string | null {
  const name = coerceToText(value);
  if (!name) return null;
  return component.bindings.formal.get('element')?.isTrusted ? name : IN_TAG_NAME.escaper.escape(name);
}

function writeAround(component: Component, name: string): Pending {
  const { writer } = component.run;
  const { open, close, end } = tagsAround(name, component.placement.body);
  writer.print(open);
  return whenReady(runSteps(component.bindings.attributeSteps, component.container ?? component), () => {
    writer.print(close);
    return whenReady(component.renderBody(), () => writer.print(end));
  });
}

/** The body, within an element if the parameter `element` names one, or if `renderTag` asks for the template's. */
export function renderInElement(component: Component): Pending {
  if (!component.isBound('renderTag') || component.run.isRewinding) return renderInNamedElement(component);
  return whenReady(component.read('renderTag'), (renderTag) => {
    if (!toBoolean(renderTag)) return component.renderBody();
    return component.isBound('element')
      ? renderInNamedElement(component)
      : writeAny(component, component.placement.tagName);
  });
}

/** `renderInElement` for a loop, which decides once what each pass would. */
export function elementRenderer(component: Component): () => Pending {
  const { placement, container = component } = component;
  const steps = component.isBound('renderTag') ? undefined : placement.bodyInElement;
  return steps ? (): Pending => runSteps(steps, container) : (): Pending => renderInElement(component);
}

function renderInNamedElement(component: Component): Pending {
  const steps = component.placement.bodyInElement;
  if (steps) return runSteps(steps, component.container ?? component);
  if (!component.isBound('element') || component.run.isRewinding) return component.renderBody();
  return whenReady(component.read('element'), (value) => {
    const name = elementNameOf(component, value);
    return name === null ? component.renderBody() : writeAround(component, name);
  });
}

function writeAny(component: Component, name: string | null | undefined): Pending {
  if (name) return writeAround(component, name);
  throw new SiteError('parameter-null', 'the parameter "element" of Any has no value');
}

export const Any: FrameworkComponent = {
  parameters: ['element'],
  allowsBody: true,
  allowsInformals: true,
  usesTemplateTag: true,
  shortcut: ({ bodyInElement }) => bodyInElement,
  render(component) {
    if (component.run.isRewinding) return component.renderBody();
    if (!component.isBound('element')) return writeAny(component, component.placement.tagName);
    return whenReady(component.read('element'), (value) => writeAny(component, elementNameOf(component, value)));
  },
};

export const Image: FrameworkComponent = {
  parameters: ['image*'],
  allowsInformals: true,
  reservedNames: ['src'],
  render(component) {
    if (component.run.isRewinding) return undefined;
    return whenReady(component.read('image'), (image) => {
      if (image === null) throw new SiteError('parameter-null', 'the parameter "image" of Image has no value');
      return component.writeStartTag('img', { src: image });
    });
  },
};

export const Frame: FrameworkComponent = {
  parameters: ['page*'],
  allowsInformals: true,
  reservedNames: ['src'],
  render(component) {
    if (component.run.isRewinding) return undefined;
    return whenReady(component.read('page'), (page) => {
      const src = pageUrlOf(coerceToText(page) ?? '', component.run);
      const isInline = component.placement.tagName?.toLowerCase() === 'iframe';
      return isInline ? component.writeElement('iframe', { src }) : component.writeStartTag('frame', { src });
    });
  },
};

// The URLs are in attributes of their own, so the handlers contain no data.
const HANDLERS = {
  onpointerenter: new Markup('this.src=this.dataset.overSrc'),
  onpointerleave: new Markup('this.src=this.dataset.outSrc'),
};

export const Rollover: FrameworkComponent = {
  parameters: ['image*', 'mouseOver|focus', 'mouseOut|blur', 'disabled'],
  allowsInformals: true,
  reservedNames: ['src'],
  render(component) {
    if (component.run.isRewinding) return undefined;
    return whenReady(component.readAll(['image', 'mouseOver', 'mouseOut', 'disabled']), (given) => {
      const { image, mouseOver, mouseOut, disabled } = given;
      if (image === null) throw new SiteError('parameter-null', 'the parameter "image" of Rollover has no value');
      if (isInDisabledLink(component)) return component.writeStartTag('img', { src: disabled ?? image });
      if (mouseOver === null && mouseOut === null) return component.writeStartTag('img', { src: image });
      const others = { 'data-over-src': mouseOver ?? image, 'data-out-src': mouseOut ?? image };
      return component.writeStartTag('img', { src: image, ...others, ...HANDLERS });
    });
  },
};
