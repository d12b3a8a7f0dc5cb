import { SiteError } from '../../../errors/site-error.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { andThen } from '../../maybe-promise.js';
import { AJAX_PARAMETERS, type Component, type FrameworkComponent, type PageRun } from '../run/model.js';
import { toBoolean, coerceToText } from '../syntax/coercion.js';
import { atOrigin, FORM_KEY, ownUrl, signState, verifyState } from './addresses.js';
import { ElementIds } from './element-ids.js';
import { FormPass, FormRecording, MODE_KEY, type PassMode, type RecordedEntry } from './form-pass.js';
import { callListener } from './listeners.js';
import { staleLink, type StateSigner } from './state-signer.js';
import { ValidationDelegate } from './validation-delegate.js';

interface RenderedForm {
  readonly id: string;
  readonly method: string;
  readonly action: string;
  readonly hiddenInputs: readonly Record<string, unknown>[];
  readonly walk: FormPass;
}

/** How a form is spelt, in HTML or in WML. */
export interface FormMarkup {
  readonly element: string;
  readonly reservedNames: readonly string[];
  /** Writes all that comes before the body. */
  writeStart(form: Component, rendered: RenderedForm): Promise<void>;
}

/** Enter in a field presses the form's first submit button, which must not be a LinkSubmit. */
function writeDefaultButton({ run }: Component, { submitters }: FormPass): void {
  const button = submitters.find(({ component }) => component.definition.name !== 'LinkSubmit');
  if (button === submitters[0]) return;
  run.writer.startTag('input', {
    type: 'submit',
    name: button?.name,
    disabled: button?.isDisabled ? 'disabled' : null,
  });
}

export const HTML_FORM: FormMarkup = {
  element: 'form',
  reservedNames: ['action', 'name', 'id', 'enctype', 'onsubmit', 'onreset'],
  async writeStart(form, { id, method, action, hiddenInputs, walk }) {
    const { writer } = form.run;
    const enctype = walk.hasUpload ? 'multipart/form-data' : null;
    await form.writeStartTag('form', { method, action, name: id, id, enctype });
    writer.markup('\n<div style="display:none;" hidden>');
    for (const input of hiddenInputs) writer.startTag('input', { type: 'hidden', ...input });
    writeDefaultButton(form, walk);
    writer.markup('</div>');
    // If a delegate is bound, the template displays these errors itself.
    for (const error of form.isBound('delegate') ? [] : walk.delegate.unassociatedErrors) {
      writer.startTag('p', { class: 'error', role: 'alert' });
      writer.print(error);
      writer.endTag('p');
    }
  },
};

const SUBMITTED_ID = Symbol('the id of the form that was submitted');

interface FormState {
  /** Its element's id and name, once it has rendered. */
  id?: string;
  ownDelegate?: ValidationDelegate;
}

const stateOf = (form: Component): FormState => (form.state ??= {});

const givenOrOwnDelegate = (form: Component): unknown =>
  andThen(form.read('delegate'), (given) => given ?? (stateOf(form).ownDelegate ??= new ValidationDelegate()));

async function delegateOf(form: Component): Promise<ValidationDelegate> {
  const delegate = await givenOrOwnDelegate(form);
  if (delegate instanceof ValidationDelegate) return delegate;
  throw new SiteError('invalid-value', 'the "delegate" of a Form must be a ValidationDelegate', {
    hint: 'Declare <bean name="delegate" class="ValidationDelegate"/>, extend the ValidationDelegate that pagewright exports, or leave the parameter out.',
  });
}

async function walkBody(walk: FormPass): Promise<void> {
  const { form } = walk;
  form.run.form = walk;
  try {
    await form.renderBody();
  } finally {
    form.run.form = undefined;
  }
}

async function renderForm(form: Component, signer: StateSigner, markup: FormMarkup): Promise<void> {
  const { run } = form;
  const { writer } = run;
  if (run.form) throw new SiteError('form-in-form', 'a Form cannot stand within a Form');
  const given = await form.readAll(['method', 'stateful', 'focus', 'scheme', 'port', 'clientValidationEnabled']);
  const action = atOrigin(ownUrl(form), given, run.exchange);
  const id = (stateOf(form).id = ElementIds.of(run).take(form.id));
  const isAnother = (run.state.get(SUBMITTED_ID) ?? id) !== id;
  const delegate = isAnother ? new ValidationDelegate() : await delegateOf(form);
  const walk = new FormPass(form, 'render', new FormRecording([]), delegate, signer);
  walk.wantsFocus = toBoolean(given.focus ?? true);
  walk.focusesFirst = toBoolean(given.focus) && !delegate.hasErrors;
  walk.asksBrowser = toBoolean(given.clientValidationEnabled);
  const body = await writer.capture(() => walkBody(walk));
  const method = coerceToText(given.method)?.toLowerCase() === 'get' && !walk.hasUpload ? 'get' : 'post';
  const value = signState(form, given.stateful, [id, method, walk.recording.recorded], signer);
  const hiddenInputs = [{ name: FORM_KEY, value }, ...walk.hiddenInputs];
  await markup.writeStart(form, { id, method, action, hiddenInputs, walk });
  writer.print(body);
  writer.endTag(markup.element);
}

const idOf = (form: Component): string | null => stateOf(form).id ?? null;

export const formComponent = (signer: StateSigner, markup: FormMarkup): FrameworkComponent => ({
  parameters: [
    ...['method', 'listener', 'success', 'cancel', 'refresh', 'delegate', 'stateful', 'focus'],
    ...['clientValidationEnabled', 'scheme', 'port', 'once'],
  ],
  ignoredParameters: { direct: 'Remove it: every form is direct.', ...AJAX_PARAMETERS },
  allowsBody: true,
  allowsInformals: true,
  reservedNames: markup.reservedNames,
  properties: { delegate: givenOrOwnDelegate, name: idOf, clientId: idOf },
  render: (form) => renderForm(form, signer, markup),
});

/** Cancelling skips validation, so an error is recorded to stop the listener from treating the form as valid. */
async function cancelThroughListener(form: Component, delegate: ValidationDelegate): Promise<void> {
  delegate.record('The form was cancelled.');
  await callListener(form, 'listener');
  delegate.clear();
}

export interface RepeatGuard {
  submitOnce(exchange: Exchange, once: boolean | undefined, submit: () => Promise<void>): Promise<void>;
}

export async function submitForm(
  run: PageRun,
  signed: string,
  signer: StateSigner,
  repeats: RepeatGuard,
): Promise<void> {
  const { exchange } = run;
  const [form, id, method, kept] = verifyState(run, 'Form', signed, signer);
  if (exchange.koa.method.toLowerCase() !== method) throw staleLink(`the form is sent with ${String(method)}`);
  run.state.set(SUBMITTED_ID, id);
  await run.begin();
  if (exchange.outcome) return;
  const once = form.isBound('once') ? toBoolean(await form.read('once')) : undefined;
  await repeats.submitOnce(exchange, once, () => rewindAndNotify(form, kept as RecordedEntry[], signer));
}

async function rewindAndNotify(form: Component, recorded: RecordedEntry[], signer: StateSigner): Promise<void> {
  const { run } = form;
  const { exchange } = run;
  const delegate = await delegateOf(form);
  const rewind = async (passMode: PassMode): Promise<FormPass> => {
    const walk = new FormPass(form, passMode, new FormRecording(recorded), delegate, signer);
    await run.rewind(() => walkBody(walk));
    walk.recording.end();
    return walk;
  };
  const mode = exchange.parameters.get(MODE_KEY)?.[0];
  const listenerFor = (chosen: string): string => (form.isBound(chosen) ? chosen : 'listener');
  if (mode === 'cancel') return form.isBound(mode) ? callListener(form, mode) : cancelThroughListener(form, delegate);
  // A value restored by a Hidden or a ListEdit may change the rest of the form, so such a form gets no dry run.
  if (!recorded.some(([what]) => /^(?:Hidden|ListEdit) /.test(what))) await rewind('dry-run');
  const { deferred } = await rewind('submit');
  if (exchange.droppedUploads && !delegate.hasErrors) throw exchange.droppedUploads.refusal;
  for (const action of deferred) await action();
  if (mode === 'refresh' && form.isBound('refresh')) {
    delegate.clearErrors();
    return callListener(form, mode);
  }
  await callListener(form, delegate.hasErrors || mode === 'refresh' ? 'listener' : listenerFor('success'));
  if (delegate.hasErrors) exchange.status = exchange.droppedUploads ? 413 : 422;
  else delegate.clear();
}
