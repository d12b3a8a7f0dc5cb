import { SiteError } from '../../errors/site-error.js';
import type { Markup } from '../../views/escaping/markup.js';
import { isTrue } from '../../xml/xml-element.js';
import { fieldMarkup, type WholeForm } from '../field-markup.js';
import { Form } from '../form.js';
import { ValidationMessage } from '../form-messages.js';
import { FORM_FIELD } from '../form-rules.js';
import type { FormState } from '../form-state.js';
import { HONEYPOT_FIELD, type ExchangeForms } from './exchange-forms.js';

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
    const whole = this.#written.has(form) ? undefined : this.#wholeFormOf(form);
    this.#written.set(form, (this.#written.get(form) ?? new Set<string>()).add(name));
    if (name === FORM_FIELD) return fieldMarkup(undefined, whole);
    const field = form.field(name);
    const id = this.#newId(`${form.name}-${name}`);
    const { wording } = form;
    return fieldMarkup(
      { field, id, typed: form.typed(name), isPreset: !form.isSubmitted, error: form.errorToShow(name), wording },
      whole,
    );
  }

  #wholeFormOf(form: FormState): WholeForm {
    const declaration = this.forms.declarationOf(form.name);
    const isOneOfSeveral = declaration && this.forms.declared.length > 1;
    const label = form.wording.say(new ValidationMessage('honeypot'));
    return {
      error: form.errors.get(FORM_FIELD),
      hidden: isOneOfSeveral ? { name: FORM_FIELD, value: form.name } : undefined,
      honeypot: isTrue(declaration?.attribute('honeypot')) ? { name: HONEYPOT_FIELD, label } : undefined,
    };
  }

  /** Forms may share a field name: prefer the form being written, else the first that has not had this field yet. */
  #ownerOf(name: string): FormState {
    const forms = [...(this.#previous ? [this.#previous] : []), ...this.forms.known];
    const owners = forms.filter((form) => name === FORM_FIELD || form.definition.find(name));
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
