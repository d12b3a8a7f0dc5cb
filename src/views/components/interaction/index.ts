import type { ActionRunner } from '../../../actions/action-runner.js';
import type { MaybePromise } from '../../maybe-promise.js';
import type { Secret } from '../../../sessions/secret.js';
import { methodOf } from '../../../java/values/members.js';
import type { Exchange } from '../../../exchange/exchange.js';
import type { FormLibrary } from '../../../forms/form-library.js';
import type { FormMessages } from '../../../forms/form-messages.js';
import { literalBinding } from '../run/bindings.js';
import type { Interaction } from '../load/catalog.js';
import type { BindingFactory, PageRun } from '../run/model.js';
import { ARGUMENT_KEY, FORM_KEY, LINK_KEY, readArgument, verifyState } from './addresses.js';
import { Button, ImageSubmit, LinkSubmit, Submit } from './buttons.js';
import { callService } from './engine-services.js';
import { RENDERER_BEANS } from './link-renderers.js';
import { ValidationDelegate } from './validation-delegate.js';
import { FieldChecks } from './field-checks.js';
import { validatorsBinding } from './field-validators.js';
import { formComponent, HTML_FORM, submitForm, type RepeatGuard } from './form.js';
import { FieldLabel, Hidden } from './form-controls.js';
import { FormPass } from './form-pass.js';
import { inputComponents, uploadComponent } from './input-fields.js';
import { ACTION_KEY, followActionLink, linkComponents } from './links.js';
import { ListEdit, ListEditMap } from './list-edit.js';
import { callOwnMethod, listenerOf, listenersOf, callListener, pageToRender } from './listeners.js';
import { Option, selectComponent } from './select.js';
import { StateSigner } from './state-signer.js';
import { confirmIfFromElsewhere, pageForFailure } from './special-pages.js';
import { Translator } from './translator.js';
import { readValidatorBean, VALIDATOR_BEANS } from './validator-beans.js';
import { wmlComponents } from './wml.js';

export interface InteractionSettings {
  readonly secret: Secret;
  readonly forms: {
    readonly library: FormLibrary;
    readonly actions: ActionRunner;
    formMessagesFor(exchange: Exchange): FormMessages;
  } & RepeatGuard;
  showsDetails(exchange: Exchange): boolean;
}

const ACTIVATE = 'activateExternalPage';

/** A literal binding that is validated when the page is loaded. */
const checkedBy =
  (check: (text: string) => unknown): BindingFactory =>
  (text) => {
    check(text);
    return literalBinding(text);
  };

function isTriggeredBy(exchange: Exchange): boolean {
  const { method, url } = exchange.koa.req;
  if (method === 'GET' && !url?.includes('?')) return false;
  return [LINK_KEY, FORM_KEY, ARGUMENT_KEY].some((key) => exchange.parameters.has(key));
}

async function trigger(run: PageRun, signer: StateSigner, repeats: RepeatGuard): Promise<void> {
  const { exchange, page } = run;
  const [link, form] = [exchange.parameters.get(LINK_KEY)?.[0], exchange.parameters.get(FORM_KEY)?.[0]];
  exchange.dependencies.markUncacheable('a link or a form');
  if (link === undefined && form === undefined) {
    if (!page.definition.classFile || !methodOf(page.self, ACTIVATE)) return;
    const texts = exchange.parameters.get(ARGUMENT_KEY) ?? [];
    return callOwnMethod(page, ACTIVATE, [texts.filter(Boolean).map(readArgument)]);
  }
  exchange.setHeader('Cache-Control', 'no-store');
  // HEAD is a safe method (RFC 9110, 9.2.1) that link checkers use, so it must change nothing.
  if (exchange.koa.method === 'HEAD') return;
  if (form !== undefined) return submitForm(run, form, signer, repeats);
  confirmIfFromElsewhere(exchange);
  if (exchange.outcome) return;
  if (exchange.parameters.has(ACTION_KEY)) return followActionLink(run, link ?? '', signer);
  const [component, ...args] = verifyState(run, 'DirectLink', link ?? '', signer);
  return callListener(component, 'listener', args);
}

export function createInteraction(settings: InteractionSettings): Interaction {
  const { forms } = settings;
  const signer = new StateSigner(settings.secret);
  const validation = {
    checks: new FieldChecks(forms.library),
    formMessagesFor: (exchange: Exchange) => forms.formMessagesFor(exchange),
  };
  const afterFailure: Interaction['afterFailure'] = (failure, exchange, catalog) =>
    pageForFailure(failure, exchange, catalog, settings.showsDetails(exchange));
  return {
    components: {
      ...linkComponents(signer),
      ...inputComponents(validation),
      ...wmlComponents(signer),
      Form: formComponent(signer, HTML_FORM),
      Select: selectComponent(validation),
      Upload: uploadComponent(validation),
      Button,
      FieldLabel,
      Hidden,
      ImageSubmit,
      LinkSubmit,
      ListEdit,
      Option,
      Submit,
    },
    prefixes: {
      listener: (name, place) => ({ read: (owner) => listenerOf(owner, name.trim(), place) }),
      validators: validatorsBinding,
      validator(text) {
        readValidatorBean(text);
        return { read: () => readValidatorBean(text) };
      },
      translator: checkedBy((text) => new Translator(text)),
    },
    builtIns: {
      listeners: listenersOf,
      request: ({ run }) => run.exchange.request,
      response: ({ run }) => run.exchange.response,
      session: ({ run }) => run.exchange.session,
    },
    beans: {
      ...VALIDATOR_BEANS,
      ...RENDERER_BEANS,
      ListEditMap: () => new ListEditMap(),
      ValidationDelegate: () => new ValidationDelegate(),
    },
    isTriggeredBy,
    beforeRender(run): MaybePromise<PageRun> {
      const { droppedUploads } = run.exchange;
      if (droppedUploads && !run.exchange.parameters.has(FORM_KEY)) throw droppedUploads.refusal;
      return isTriggeredBy(run.exchange) ? trigger(run, signer, forms).then(() => pageToRender(run)) : run;
    },
    afterFailure,
    notify(component, parameter, args) {
      const { form } = component.run;
      return form instanceof FormPass && form.passMode === 'dry-run'
        ? undefined
        : callListener(component, parameter, args);
    },
    serve: (exchange, catalog) =>
      callService(exchange, catalog, forms.actions, signer).catch((failure: unknown) =>
        afterFailure(failure, exchange, catalog),
      ),
  };
}
