import type { ActionRunner } from '../../actions/action-runner.js';
import { endIfStopped } from '../../actions/outcome.js';
import { isRefusedPicture } from '../../content/writing/stored-bytes.js';
import { isTrue, type XmlElement } from '../../xml/xml-element.js';
import type { Form, Forms } from '../form.js';
import type { FormLibrary } from '../form-library.js';
import { FORM_FIELD } from '../form-rules.js';
import type { FormState } from '../form-state.js';
import { ValidationMessage, type FormMessages } from '../form-messages.js';
import { textAnswer } from '../../exchange/answer.js';
import { ownAddress, redirect } from '../../exchange/redirect.js';
import { PerRequest, type Exchange } from '../../exchange/exchange.js';
import {
  submittedValuesOf,
  findSubmittedForm,
  wantsJson,
  formNameOf,
  ExchangeForms,
  HONEYPOT_FIELD,
} from './exchange-forms.js';
import type { Markup } from '../../views/escaping/markup.js';
import { asSiteError, SiteError } from '../../errors/site-error.js';
import { FieldWriter } from './field-writer.js';
import { networkOf, Throttle, waitInWords } from '../throttle.js';
import { remoteAddressOf } from '../../exchange/client.js';

function refuse(form: FormState, exchange: Exchange): void {
  // A field that the page leaves out has nowhere to show its error.
  const fields = [...form.errors.keys()].join(', ');
  exchange.log.info({ code: 'form-refused' }, 'the form "%s" was refused, with errors in: %s', form.name, fields);
  if (exchange.status === 200) exchange.status = 422;
  exchange.addHeader('Vary', 'Accept');
  if (wantsJson(exchange))
    exchange.end(textAnswer(exchange, JSON.stringify({ errors: Object.fromEntries(form.errors) }), 'json'));
}

function redirectAfter(declaration: XmlElement, exchange: Exchange): void {
  const target = declaration.attribute('redirect');
  if (target) redirect(exchange, target);
  else exchange.end({ status: 303, location: ownAddress(exchange) });
}

/** Form handling for the pipeline, actions and templates. */
export class PageForms {
  readonly #byExchange = new PerRequest<ExchangeForms>();
  /** By rendering. */
  readonly #writers = new PerRequest<Map<object, FieldWriter>>();
  /** Kept, since `import` resolves its path anew each time. */
  #doubleClick: Promise<typeof import('./double-click.js')> | undefined;

  constructor(
    readonly library: FormLibrary,
    readonly actions: ActionRunner,
    readonly formMessagesFor: (exchange: Exchange) => FormMessages,
  ) {}

  /** Validates a POST to one of the page's forms, runs the form's action, and redirects if all went well. */
  async submit(exchange: Exchange): Promise<void> {
    if (exchange.pageState.definition.forms.length === 0) return;
    const forms = this.#of(exchange);
    const { declared } = forms;
    const form = (forms.current = findSubmittedForm(declared, exchange));
    const declaration = exchange.pageState.definition.forms[declared.indexOf(form)] as XmlElement;
    if (isTrue(declaration.attribute('honeypot')) && submittedValuesOf(exchange)(HONEYPOT_FIELD).some(Boolean)) {
      exchange.log.info({ code: 'honeypot-filled' }, 'the form "%s" was dropped: its honeypot was filled', form.name);
      return redirectAfter(declaration, exchange);
    }
    const written = declaration.attribute('action') ? declaration.attribute('once') : 'false';
    const once = written ? isTrue(written) : undefined;
    await this.submitOnce(exchange, once, () => this.#checkAndRun(form, declaration, exchange));
  }

  /** Makes a double click run `submit` once. */
  async submitOnce(exchange: Exchange, once: boolean | undefined, submit: () => Promise<void>): Promise<void> {
    await (await (this.#doubleClick ??= import('./double-click.js'))).submitOnce(exchange, once, submit);
  }

  async #checkAndRun(form: FormState, declaration: XmlElement, exchange: Exchange): Promise<void> {
    const submittedValues = submittedValuesOf(exchange);
    const rate = declaration.attribute('throttle');
    const throttle = this.throttleOf(exchange);
    if (!rate || (await throttle.allow(`form ${form.name} ${throttle.address}`, rate)))
      await form.check(submittedValues);
    else form.show(submittedValues);
    if (exchange.droppedUploads) {
      if (form.isValid) throw exchange.droppedUploads.refusal;
      if (exchange.status === 200) exchange.status = 413;
    }
    if (form.isValid && declaration.attribute('action')) await this.#runAction(form, declaration, exchange);
    this.#of(exchange).current = form;
    endIfStopped(exchange);
    if (exchange.outcome) return;
    if (form.isValid) redirectAfter(declaration, exchange);
    else refuse(form, exchange);
  }

  /** A file that is no picture is the visitor's mistake, so it is an error of its field. */
  async #runAction(form: FormState, declaration: XmlElement, exchange: Exchange): Promise<void> {
    try {
      await this.actions.run(declaration, exchange, 'action');
    } catch (error) {
      const [field] = [...form.values].find(([, value]) => [value].flat().some(isRefusedPicture)) ?? [];
      if (!field || asSiteError(error).status !== 415) throw error;
      const message = new ValidationMessage('file.type', 'JPEG, PNG, GIF, WebP, AVIF, TIFF');
      form.noteChange().errors.set(field.name, form.wording.say(message));
    }
  }

  throttleOf(exchange: Exchange): Throttle {
    return new Throttle({
      store: exchange.settings.sessions.store.expiring,
      dependencies: exchange.dependencies,
      address: () => networkOf(remoteAddressOf(exchange)),
      refuse: (seconds) => this.#refuseFor(seconds, exchange),
    });
  }

  /** With the submitted form's page if there is one, and else with an error page. */
  #refuseFor(seconds: number, exchange: Exchange): void {
    exchange.status = 429;
    exchange.setHeader('Retry-After', String(seconds));
    const form = this.#byExchange.get(exchange)?.current;
    if (!form) {
      const failure = new SiteError('throttled', `too many attempts: try again in ${seconds} s`, { status: 429 });
      return exchange.end({ status: 429, failure });
    }
    const message = new ValidationMessage('throttled', waitInWords(seconds, form.wording.locale));
    form.noteChange().errors.set(FORM_FIELD, form.wording.say(message));
  }

  /** The form that was submitted or processed, else the page's first. */
  formOf(exchange: Exchange): Form | null {
    const current = this.#byExchange.get(exchange)?.current;
    if (current) return this.#of(exchange).formFor(current);
    const declaration = exchange.pageState.definitionOrBlank.forms[0];
    return declaration ? this.#of(exchange).formFor(this.#of(exchange).state(formNameOf(declaration))) : null;
  }

  formsOf(exchange: Exchange): Forms {
    return {
      get: (name) => this.#of(exchange).find(String(name)),
      process: (name, target) => this.#of(exchange).process(String(name), target),
    };
  }

  fieldDirective(exchange: Exchange): (args: unknown[]) => Markup {
    return (args) => {
      const rendering = exchange.templateRun ?? exchange;
      const writers = this.#writers.get(exchange) ?? new Map<object, FieldWriter>();
      const writer = writers.get(rendering) ?? new FieldWriter(this.#of(exchange));
      this.#writers.set(exchange, writers.set(rendering, writer));
      return writer.write(args);
    };
  }

  #of(exchange: Exchange): ExchangeForms {
    let forms = this.#byExchange.get(exchange);
    if (!forms)
      this.#byExchange.set(
        exchange,
        (forms = new ExchangeForms(exchange, this.library, this.formMessagesFor(exchange))),
      );
    return forms;
  }
}
