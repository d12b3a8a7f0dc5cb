import { once } from '../../lazy/once.js';
import {
  anyOf,
  ANYTHING,
  anythingNamed,
  literalsIn,
  memberOf,
  TEXT_SHAPE,
  UNKNOWN,
  withCalls,
  withMembers,
} from '../shapes/shape.js';
import type { Member, Members, Shape, Shapes } from '../shapes/shape.js';
import type { Sureness } from '../shapes/name-mistakes.js';
import type { EntryGroup, RepositoryEntries } from './entries.js';
import { FIELD_METHODS, naming, SiteNames } from './site-names.js';
import { providedMembers, providedType } from './typed-shapes.js';

const declaredPage = once(() => providedType('ServletPage'));

/** An object whose properties are the given keys, and no others. */
const withKeys = (shape: Shape, keys: Members, lacks: string, sureness: Sureness = 'optional'): Shape => ({
  ...shape,
  members: new Map([...keys, ...(shape.members ?? [])]),
  others: undefined,
  sureness,
  lacks,
});

/** `$params` */
export const paramsShape = (params: Members): Shape => withKeys({ kind: 'map' }, params, 'the path has no parameter');

/** `$page`. */
export function pageShape(properties: Members, entries: EntryGroup, isComplete: boolean): Shape {
  const sureness = isComplete ? 'optional' : 'partial';
  const page = withKeys(declaredPage(), properties, 'the page has no property', sureness);
  const lookUp = naming((name) => {
    if (properties.has(name) || name === 'title') return undefined;
    const message = `the page has no property "${name}"`;
    return { code: 'key-not-found', message, name, known: () => properties.keys(), sureness };
  });
  const entry = properties.has('entry') ? ANYTHING : { shapes: () => [entries.entry()] };
  return withCalls(withMembers(page, [['entry', entry]]), { get: lookUp, getProperty: lookUp });
}

/** The objects that the server provides, as declared, with the names that this site's files give them. */
export class ProvidedShapes {
  readonly #forms = new Map<string, Shape>();

  constructor(
    private readonly names: SiteNames,
    private readonly repositories: ReadonlyMap<string, RepositoryEntries>,
  ) {}

  readonly variables = once((): Members => providedMembers((shape) => this.#refine(shape)));

  /** `$form`, which is one of these forms. */
  form(forms: readonly string[]): Shape {
    const key = forms.join('\n');
    const shape = this.#forms.get(key) ?? this.#formShape(forms);
    this.#forms.set(key, shape);
    return shape;
  }

  #formShape(forms: readonly string[]): Shape {
    const form = providedType('Form');
    const fields = this.names.fieldsOf(forms);
    if (!fields) return form;
    const field = naming(this.names.fieldIn(forms));
    const byField = (names: string[]): Member =>
      memberOf([withKeys({ kind: 'map' }, anythingNamed(names), SiteNames.lacksField(forms))]);
    const keyed = withMembers(form, [
      ['values', byField(fields.map((name) => name.replace(/\..*/, '')))],
      ['errors', byField([...fields, '_form'])],
    ]);
    return withCalls(keyed, Object.fromEntries(FIELD_METHODS.map((method) => [method, field])));
  }

  #refine(shape: Shape): Shape {
    const { names } = this;
    switch (shape.label) {
      case 'Form':
        return this.form([...names.forms.keys()]);
      case 'Forms': {
        const forms = [...names.forms.keys()].map((name) => [name, { shapes: () => [this.form([name])] }] as const);
        const get: Member['call'] = (args, judge) =>
          naming(names.form)?.(args, judge) ?? anyOf(literalsIn(args[0]).map(({ text }) => [this.form([text])]));
        return withCalls(withKeys(shape, new Map(forms), 'there is no form'), { get });
      }
      case 'Messages': {
        const messages = names.messages();
        return withCalls(messages ? withKeys(shape, messages, 'there is no message') : shape, {
          get: naming(names.message),
        });
      }
      case 'MessageAccessor': {
        const getMessage: Member['call'] = (args, judge) =>
          args.slice(1).some(([one]) => one?.kind !== 'list') ? TEXT_SHAPE : naming(names.message)?.(args, judge);
        return withCalls(shape, { getMessage });
      }
      case 'UrlUtilities':
        return withCalls(shape, { asset: naming(names.asset) });
      case 'TemplateSite':
        return withCalls(shape, {
          getRepository: (args, judge) => naming(names.repository)?.(args, judge) ?? this.#repositoriesNamed(args[0]),
        });
      default:
        return shape;
    }
  }

  #repositoriesNamed(names: Shapes = UNKNOWN): Shapes {
    const shapeOf = (name: string): Shapes => {
      const shape = this.repositories.get(name)?.shape();
      return shape ? [shape] : UNKNOWN;
    };
    return anyOf(names.map(({ text = '' }) => shapeOf(text)));
  }
}
