import { locate } from '../../errors/site-error.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import { bind } from '../bind.js';
import type { FormDefinition } from '../form-definition.js';
import type { FormLibrary } from '../form-library.js';
import { FormState } from '../form-state.js';
import { Form } from '../form.js';
import type { FormMessages } from '../form-messages.js';
import type { Exchange } from '../../exchange/exchange.js';
import { submittedValuesOf } from './submission.js';

export const nameOf = (declaration: XmlElement): string => declaration.attribute('name') ?? '';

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
    return this.exchange.pageState.definition.forms.map((declaration) => this.state(nameOf(declaration)));
  }

  /** The page's forms, and any that site code has asked for. */
  get known(): FormState[] {
    return [...new Set([...this.declared, ...this.#states.values()])];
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
      return this.library.require(name, this.exchange.dependencies);
    } catch (error) {
      const declaration = this.exchange.pageState.definition.forms.find((form) => nameOf(form) === name);
      throw locate(error, declaration && placeOf(declaration, 'name'));
    }
  }
}
