import type { Markup } from '../../views/escaping/markup.js';
import { SiteError } from '../../errors/site-error.js';
import { fieldMarkup } from '../field-markup.js';
import type { FormState } from '../form-state.js';
import { Form } from '../form.js';
import { FORM_FIELD } from './submission.js';
import type { ExchangeForms } from './exchange-forms.js';

/** `#field`, during one rendering of a page. */
export class FieldWriter {
  readonly #written = new Map<FormState, Set<string>>();
  readonly #ids = new Set<string>();
  #previous: FormState | undefined;

  constructor(private readonly forms: ExchangeForms) {}

  /** Takes a field's name, or a form (or its name) and a field's name. */
  write(args: unknown[]): Markup {
    const name = args.at(-1);
    const owner = args.length === 2 ? (args[0] instanceof Form ? args[0].name : args[0]) : '';
    if (typeof name !== 'string' || typeof owner !== 'string' || args.length > 2) {
      throw new SiteError('invalid-arguments', '#field takes the name of a field, or of a form and a field');
    }
    const form = (this.#previous = (owner ? this.forms.state(owner) : this.#ownerOf(name)).noteRead());
    const field = form.field(name);
    const { declared } = this.forms;
    const isOneOfSeveral = declared.length > 1 && declared.includes(form);
    const hidden = isOneOfSeveral && !this.#written.has(form) ? { name: FORM_FIELD, value: form.name } : undefined;
    this.#written.set(form, (this.#written.get(form) ?? new Set<string>()).add(name));
    const id = this.#newId(`${form.name}-${name}`);
    const { wording } = form;
    return fieldMarkup({ field, id, typed: form.typed(name), error: form.errors.get(name), wording, hidden });
  }

  /** The current form if this field is not yet written for it, else the first form with that field unwritten. */
  #ownerOf(name: string): FormState {
    const forms = [...(this.#previous ? [this.#previous] : []), ...this.forms.known];
    const owners = forms.filter((form) => form.definition.find(name));
    const owner = owners.find((form) => !this.#written.get(form)?.has(name)) ?? owners[0] ?? forms[0];
    if (owner) return owner;
    throw new SiteError('form-not-found', `#field("${name}") is on a page that has no form`, {
      hint: `Add <form name="…"/> to the page, or name the form: #field("contact", "${name}").`,
    });
  }

  #newId(wanted: string): string {
    const base = wanted.replace(/[^\p{L}\p{N}_-]/gu, '-');
    let id = base;
    for (let count = 2; this.#ids.has(id); count++) id = `${base}-${count}`;
    for (const suffix of ['', '-message', '-error']) this.#ids.add(id + suffix);
    return id;
  }
}
