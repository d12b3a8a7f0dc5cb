import { locate, SiteError } from '../../errors/site-error.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import { FORM_FIELD } from '../form-rules.js';
import { bind } from '../bind.js';
import type { FormDefinition } from '../form-definition.js';
import type { FormLibrary } from '../form-library.js';
import { FormState, type SubmittedValues } from '../form-state.js';
import { Form } from '../form.js';
import type { FormMessages } from '../form-messages.js';
import type { Exchange } from '../../exchange/exchange.js';
import { isPlainObject } from '../../java/values/guard.js';

/** A field that only robots fill in. No browser or password manager takes its name for one that it knows. */
export const HONEYPOT_FIELD = '_remarks';

const own = (owner: unknown, name: string): unknown =>
  isPlainObject(owner) && Object.hasOwn(owner, name) ? owner[name] : undefined;

/** Reads from the body if there is one, so that a crafted link cannot add fields; otherwise from the query. */
export function submittedValuesOf({ body, posted, uploads, droppedUploads, parameters }: Exchange): SubmittedValues {
  if (isPlainObject(body)) return (name) => [own(body, name) ?? name.split('.').reduce(own, body) ?? []].flat();
  const fields = posted ?? (uploads || droppedUploads ? undefined : parameters);
  return (name) => uploads?.get(name) ?? droppedUploads?.byField.get(name) ?? fields?.get(name) ?? [];
}

export function wantsJson({ koa }: Exchange): boolean {
  const offers = koa.is('json', '+json') ? ['json', 'html'] : ['html', 'json'];
  return koa.accepts(offers) === 'json';
}

function unclear(forms: FormState[]): SiteError {
  const names = forms.map(({ name }) => name).join(', ');
  const message = `the request does not say which form it is for: send ${FORM_FIELD} as one of ${names}`;
  return new SiteError('form-not-identified', message, { status: 400 });
}

/** The form that the request names, else the one whose fields best match those that were sent. */
export function findSubmittedForm(forms: FormState[], exchange: Exchange): FormState {
  const submittedValues = submittedValuesOf(exchange);
  const named = submittedValues(FORM_FIELD)[0] ?? exchange.parameters.get(FORM_FIELD)?.[0];
  const chosen = forms.find(({ name }) => name === (named ?? exchange.parameters.get('form')?.[0]));
  if (chosen) return chosen;
  if (named !== undefined) throw unclear(forms);
  const ranked = forms.map((form) => {
    const { fields } = form.definition;
    const sent = fields.filter(({ name }) => submittedValues(name).length > 0);
    return { form, sent: sent.length, lacking: fields.filter((one) => one.isRequired && !sent.includes(one)).length };
  });
  const [best, next] = ranked.sort((a, b) => b.sent - a.sent || a.lacking - b.lacking);
  if (!best || (next && (best.sent === 0 || (best.sent === next.sent && best.lacking === next.lacking)))) {
    throw unclear(forms);
  }
  return best.form;
}

export const formNameOf = (declaration: XmlElement): string => declaration.attribute('name') ?? '';

/** The forms that one request has touched. */
export class ExchangeForms {
  /** The form that was last submitted or processed. */
  current: FormState | undefined;
  readonly #states = new Map<string, FormState>();
  readonly #forms = new Map<FormState, Form>();

  constructor(
    private readonly exchange: Exchange,
    private readonly library: FormLibrary,
    private readonly wording: FormMessages,
  ) {}

  /** The page's forms, in its order. */
  get declared(): FormState[] {
    return this.exchange.pageState.definition.forms.map((declaration) => this.state(formNameOf(declaration)));
  }

  /** The page's forms, and any that site code has asked for. */
  get known(): FormState[] {
    return [...new Set([...this.declared, ...this.#states.values()])];
  }

  declarationOf(name: string): XmlElement | undefined {
    return this.exchange.pageState.definition.forms.find((form) => formNameOf(form) === name);
  }

  state(name: string): FormState {
    let state = this.#states.get(name);
    if (!state) {
      state = new FormState(name, () => this.#load(name), this.wording, this.exchange.dependencies);
      this.#states.set(name, state);
    }
    return state;
  }

  formFor(state: FormState): Form {
    const form = this.#forms.get(state) ?? new Form(state);
    this.#forms.set(state, form);
    return form;
  }

  find(name: string): Form | null {
    return this.library.has(name, this.exchange.dependencies) ? this.formFor(this.state(name)) : null;
  }

  async process(name: string, target?: object): Promise<Form> {
    const state = (this.current = this.state(name));
    this.exchange.pageState.isChanged = true;
    this.exchange.dependencies.markUncacheable('a filled form');
    await state.check(submittedValuesOf(this.exchange));
    if (target && state.isValid) await bind(state.values, target);
    return this.formFor(state);
  }

  #load(name: string): FormDefinition {
    try {
      const definition = this.library.require(name, this.exchange.dependencies);
      this.exchange.asksForPassword ||= definition.fields.some(({ isSecret }) => isSecret);
      return definition;
    } catch (error) {
      const declaration = this.declarationOf(name);
      throw locate(error, declaration && placeOf(declaration, 'name'));
    }
  }
}
