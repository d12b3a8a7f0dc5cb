import { admit } from '../../../java/values/guard.js';
import { renderInElement } from '../framework/elements.js';
import type { FrameworkComponent } from '../run/model.js';
import { toItems } from '../syntax/coercion.js';
import { FormPass } from './form-pass.js';
import { notify } from './listeners.js';

/** The loop of 3.0's forms. Its listener runs before each pass, to find the object for a key. */
export const ListEdit: FrameworkComponent = {
  parameters: ['source*', 'value*', 'index', 'element', 'listener'],
  allowsBody: true,
  allowsInformals: true,
  async render(loop) {
    const items = await FormPass.around(loop).items(loop, async () => toItems(await loop.read('source')));
    for (const [index, item] of [...items].entries()) {
      loop.run.countIteration();
      if (loop.isBound('index')) await loop.write('index', index);
      await loop.write('value', admit(await item));
      await notify(loop, 'listener');
      await renderInElement(loop);
    }
  },
};
