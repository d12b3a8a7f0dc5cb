import { whenReady } from '../../maybe-promise.js';
import type { FrameworkComponent } from '../run/model.js';
import { pageUrlOf } from '../run/page-url.js';
import { toText } from '../syntax/coercion.js';

export const Frame: FrameworkComponent = {
  parameters: ['page*'],
  allowsInformals: true,
  reservedNames: ['src'],
  render(component) {
    if (component.run.isRewinding) return undefined;
    return whenReady(component.read('page'), (page) => {
      const src = pageUrlOf(toText(page) ?? '', component.run);
      const isInline = component.placement.tagName?.toLowerCase() === 'iframe';
      return isInline ? component.writeElement('iframe', { src }) : component.writeStartTag('frame', { src });
    });
  },
};
