import { locate, SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import { andThen } from '../../maybe-promise.js';
import { literalBinding, requireNamed } from '../run/bindings.js';
import type { Binding, BindingFactory, Definition } from '../run/model.js';
import { visitOf } from '../run/properties.js';
import { compileExpression } from '../syntax/ognl/expression.js';
import type { BindingText } from '../syntax/specification.js';
import { staticScopeOf } from './static-scope.js';

/** A prefixed binding, such as `bean:till`. */
interface NamedReference {
  readonly prefix: string;
  readonly name: string;
  readonly place: Place;
}

const references = new WeakMap<Definition, NamedReference[]>();

/** These bindings have mistakes that show only when they are read, or never, so `check` needs a list of them. */
function noteReference(owner: Definition, text: string, place: Place): void {
  const [, prefix, name] = /^(bean|component|validator|translator):(.*)$/s.exec(text) ?? [];
  if (prefix && name !== undefined) references.set(owner, [...referencesOf(owner), { prefix, name, place }]);
}

export const referencesOf = (owner: Definition): readonly NamedReference[] => references.get(owner) ?? [];

function expressionBinding(text: string, place: Place, definition: Definition): Binding {
  const { read, write, readPieces, isConstant } = compileExpression(text, place, staticScopeOf(definition));
  if (isConstant) return { read, write, isTrusted: true };
  return { read, write, readPieces: (owner) => andThen(readPieces(owner), (pieces) => ({ owner, pieces })) };
}

function serviceBinding(name: string, place: Place): Binding {
  return {
    read({ run }) {
      const service = run.catalog.settings.serviceNamed(name, run.exchange);
      if (service !== undefined) return service;
      throw new SiteError('service-not-found', `there is no service "${name}"`, {
        place,
        hint: `Declare it in config.xml: <service name="${name}" module="…"/>`,
      });
    },
  };
}

export function stateBinding(name: string): Binding {
  return {
    read: ({ run }) => run.exchange.session.getAttribute(name) ?? (name === 'visit' ? visitOf(run) : null) ?? null,
    write: ({ run }, value) => run.exchange.session.setAttribute(name, value),
  };
}

const PREFIXES: Readonly<Record<string, BindingFactory>> = {
  ognl: expressionBinding,
  literal: literalBinding,
  service: serviceBinding,
  state: stateBinding,
  message(key, _place, owner) {
    const message = owner.messages.get(key);
    return { read: () => message, isTrusted: true };
  },
  asset(name, place, owner) {
    if (!owner.assets.has(name) && owner.specification.skippedNames.has(name)) return { read: () => null };
    const asset = requireNamed(owner.assets, name, 'asset', place);
    return { read: () => asset, isTrusted: true };
  },
  bean: (name, place, definition) => ({
    read: (owner) => requireNamed(definition.beans, name, 'bean', place).get(owner),
  }),
  component: (id, place, definition) => ({
    read: (owner) => owner.childAt(requireNamed(definition.placements, id, 'component', place)).self,
  }),
  hivemind(text, place) {
    throw new SiteError(
      'hivemind-binding',
      '"hivemind:" belongs to Java: the site\'s services are bound with "service:"',
      {
        place,
        hint: `Declare a <service> in config.xml, and write service:${text.replace(/^.*[:.]/, '')}`,
      },
    );
  },
};

function factoryFor(prefix: string, owner: Definition): BindingFactory | undefined {
  return [PREFIXES, owner.catalog.interaction.prefixes].find((table) => Object.hasOwn(table, prefix))?.[prefix];
}

/** Text before a colon counts only if it is a known prefix, so `http://x` stays whole. */
export function bindingFrom({ text, place }: BindingText, defaultPrefix: string, owner: Definition): Binding {
  const colon = text.indexOf(':');
  const prefixed = colon > 0 ? factoryFor(text.slice(0, colon), owner) : undefined;
  const make = prefixed ?? factoryFor(defaultPrefix, owner);
  if (!make) throw new SiteError('unknown-prefix', `"${defaultPrefix}" is not a binding prefix`, { place });
  try {
    const binding = make(prefixed ? text.slice(colon + 1) : text, place, owner);
    noteReference(owner, text, place);
    return binding;
  } catch (error) {
    throw error instanceof SiteError && error.place ? error : locate(error, place);
  }
}
