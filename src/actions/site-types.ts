// What an action's arguments become once `pagewright types` has described the site. Until then they take any name.
import type { Form, Forms } from '../forms/form.js';
import type { Messages } from '../locales/messages.js';

/**
 * The site's forms, parameters, repositories and services. `pagewright types` fills it in.
 *
 * @example type Booking = SiteTypes['forms']['book'];
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface SiteTypes {}

type Declared<Key extends string, Otherwise> = SiteTypes extends Record<Key, infer Found> ? Found : Otherwise;
type KeyOfAny<Union> = Union extends unknown ? keyof Union : never;
type ValueInAny<Union, Key> = Union extends unknown ? Union[Key & keyof Union] : never;

/** One object with the members of all those in a union. */
type Merged<Union> = { [Key in KeyOfAny<Union>]: MergedIfNested<ValueInAny<Union, Key>> };
type MergedIfNested<Value> = [Value] extends [Record<string, unknown>] ? Merged<Value> : Value;

/** As `instantiate` makes it. */
type ServiceFrom<Exported> = Exported extends new (...args: never[]) => infer Instance
  ? Instance
  : Exported extends (...args: never[]) => infer Made
    ? Made
    : Exported;

type Uses = Declared<'actions', Record<string, { forms: string; params: string }>>;
type FormValues = Declared<'forms', Record<string, Record<string, unknown>>>;
type Services = Declared<'services', object>;

/** `*` stands for any action of the site. */
export type ActionName = keyof Uses;
export type RepositoryName = Declared<'repositories', string>;
export type ParamsOf<Name extends ActionName> = Readonly<Record<Uses[Name]['params'], string>>;
export type FormOf<Name extends ActionName> = SiteTypes extends { forms: unknown }
  ? Form<Merged<FormValues[Uses[Name]['forms']]>>
  : Form;

export type SiteForms = SiteTypes extends { forms: unknown }
  ? {
      get<Name extends keyof FormValues>(name: Name): Form<FormValues[Name]>;
      process<Name extends keyof FormValues>(name: Name, target?: object): Promise<Form<FormValues[Name]>>;
    }
  : Forms;

/** A context with more ways to call `get`, for the names whose values are known. */
export type WithKnownVariables<Context> = SiteTypes extends { services: unknown }
  ? {
      get<Name extends keyof Services>(name: Name): ServiceFrom<Services[Name]>;
      get(name: 'messages'): Pick<Messages, 'get'>;
    } & Context
  : Context;
