import { placeOf, XmlElement } from '../xml/xml-element.js';
import type { Exchange } from '../exchange/exchange.js';
import type { Services } from './services.js';

/** `<service>` names cannot contain a dot, so this prefix cannot collide with one. */
const PREFIX = 'components.';

/** Each `<component>` of JPublish's `<component-manager>`, as the declaration of a service. */
export function componentServicesIn(config: XmlElement): XmlElement[] {
  return config
    .getChildren('component-manager')
    .flatMap((manager) => [manager, ...manager.getChildren('components')])
    .flatMap((parent) => parent.getChildren('component'))
    .filter((component) => component.attribute('id'))
    .map((component) => {
      const id = component.attribute('id') ?? '';
      const module = (component.attribute('classname') || id).replace(/^.*[.$]/, '');
      const attributes = { ...component.attributes, name: PREFIX + id, module };
      return new XmlElement(component.name, attributes, component.nodes, placeOf(component));
    });
}

type Members = Record<string | symbol, unknown>;

/** JPublish passes the context to these three methods, and printing a component calls `render`. */
function withContext(service: Members, { variables, page }: Exchange): object {
  const call = (name: string, argument: unknown): unknown =>
    Reflect.apply(service[name] as () => unknown, service, [argument, variables]);
  return new Proxy(service, {
    get(_, name) {
      if (name === 'toString' && typeof service.render === 'function') return () => call('render', page.path);
      const member = service[name];
      if (typeof member !== 'function') return member;
      if (name === 'renderText' || name === 'renderPath') return (argument: unknown) => call(name, argument);
      return member.bind(service) as unknown;
    },
  });
}

const hasRenderMethod = (service: Members): boolean =>
  ['render', 'renderText', 'renderPath'].some((name) => typeof service[name] === 'function');

/** `$components`; undefined on a site that declares none. */
export function componentMap(services: Services, exchange: Exchange): object | undefined {
  const ids = services.names.filter((name) => name.startsWith(PREFIX)).map((name) => name.slice(PREFIX.length));
  if (ids.length === 0) return undefined;
  const wrap = (service: Members | undefined): object | null =>
    service && hasRenderMethod(service) ? withContext(service, exchange) : (service ?? null);
  const get = (id: string): unknown => {
    const service = services.provide(PREFIX + id, exchange) as Members | Promise<Members> | undefined;
    return service instanceof Promise ? service.then(wrap) : wrap(service);
  };
  const map = { get };
  for (const id of ids) if (id !== 'get') Object.defineProperty(map, id, { get: () => get(id) });
  return map;
}
