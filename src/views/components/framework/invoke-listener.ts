import { whenReady } from '../../maybe-promise.js';
import { argumentsIn } from '../run/bindings.js';
import type { FrameworkComponent } from '../run/model.js';

export const InvokeListener: FrameworkComponent = {
  parameters: ['listener*', 'parameters'],
  render(component) {
    const { catalog, exchange } = component.run;
    exchange.dependencies.markUncacheable('a listener that InvokeListener calls');
    return whenReady(component.read('parameters'), (given) =>
      catalog.interaction.notify(component, 'listener', argumentsIn(component, given)),
    );
  },
};
