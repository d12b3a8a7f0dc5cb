import { Markup } from '../../escaping/markup.js';
import { whenReady } from '../../maybe-promise.js';
import { SiteError } from '../../../errors/site-error.js';
import { isInDisabledLink } from '../run/disabled-link.js';
import type { FrameworkComponent } from '../run/model.js';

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
