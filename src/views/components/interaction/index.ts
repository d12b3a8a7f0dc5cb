import type { ActionRunner } from '../../../actions/action-runner.js';
import type { MaybePromise } from '../../../core/maybe-promise.js';
import type { Secret } from '../../../core/secret.js';
import { methodOf } from '../../../core/values/members.js';
import type { FormLibrary } from '../../../forms/form-library.js';
import type { Wording } from '../../../forms/wording.js';
import type { Visit } from '../../../visit/visit.js';
import { literalBinding, type BindingMaker } from '../load/bindings.js';
import type { PageRun } from '../run/page-run.js';
import type { Interaction } from '../seams.js';
import { ARGUMENT_KEY, FORM_KEY, LINK_KEY, openFor } from './addresses.js';
import { callService, serviceAt } from './engine-services.js';
import { ValidationDelegate } from './error-tracker.js';
import { readArgument } from './external-arguments.js';
import { FieldChecks } from './field-checks.js';
import { formComponent, submitForm } from './form.js';
import { FieldLabel, Hidden, Submit } from './form-controls.js';
import { FormWalk } from './form-walk.js';
import { inputComponents } from './input-fields.js';
import { linkComponents } from './links.js';
import { callOwnMethod, listenerOf, listenersOf, notify, pageToRender } from './listeners.js';
import { Seals } from './seals.js';
import { pageForFailure } from './special-pages.js';
import { Translator } from './translator.js';
import { readValidators } from './validator-list.js';

export interface InteractionSettings {
  readonly secret: Secret;
  readonly forms: { readonly library: FormLibrary; readonly actions: ActionRunner; wordingFor(visit: Visit): Wording };
  showsDetails(visit: Visit): boolean;
}

const ACTIVATE = 'activateExternalPage';

/** A literal whose mistakes show when the page is loaded. */
const checkedBy =
  (check: (text: string) => unknown): BindingMaker =>
  (text) => {
    check(text);
    return literalBinding(text);
  };

function isTriggeredBy(visit: Visit): boolean {
  const { method, url } = visit.koa.req;
  if (method === 'GET' && !url?.includes('?')) return false;
  return [LINK_KEY, FORM_KEY, ARGUMENT_KEY].some((key) => visit.parameters.has(key));
}

async function trigger(run: PageRun, seals: Seals): Promise<void> {
  const { visit, page } = run;
  const [link, form] = [visit.parameters.get(LINK_KEY)?.[0], visit.parameters.get(FORM_KEY)?.[0]];
  visit.reads.volatile('a link or a form');
  if (link === undefined && form === undefined) {
    if (!page.definition.classFile || !methodOf(page.self, ACTIVATE)) return;
    const texts = visit.parameters.get(ARGUMENT_KEY) ?? [];
    return callOwnMethod(page, ACTIVATE, [texts.filter(Boolean).map(readArgument)]);
  }
  visit.setHeader('Cache-Control', 'no-store');
  // Link checkers ask with HEAD, and mean no change by it.
  if (visit.koa.method === 'HEAD') return;
  if (form !== undefined) return submitForm(run, form, seals);
  const [component, ...args] = openFor(run, 'DirectLink', link ?? '', seals);
  return notify(component, 'listener', args);
}

export function createInteraction(settings: InteractionSettings): Interaction {
  const { forms } = settings;
  const seals = new Seals(settings.secret);
  const validation = { checks: new FieldChecks(forms.library), wordingFor: (visit: Visit) => forms.wordingFor(visit) };
  const afterFailure: Interaction['afterFailure'] = (failure, visit, catalog) =>
    pageForFailure(failure, visit, catalog, settings.showsDetails(visit));
  return {
    components: {
      ...linkComponents(seals),
      ...inputComponents(validation),
      Form: formComponent(seals),
      FieldLabel,
      Hidden,
      Submit,
    },
    prefixes: {
      listener: (name, place) => ({ read: (owner) => listenerOf(owner, name.trim(), place) }),
      validators: checkedBy(readValidators),
      translator: checkedBy((text) => new Translator(text)),
    },
    builtIns: {
      listeners: listenersOf,
      request: ({ run }) => run.visit.request,
      response: ({ run }) => run.visit.response,
      session: ({ run }) => run.visit.session,
    },
    beans: { ValidationDelegate: () => new ValidationDelegate() },
    isTriggeredBy,
    beforeRender: (run): MaybePromise<PageRun> =>
      isTriggeredBy(run.visit) ? trigger(run, seals).then(() => pageToRender(run)) : run,
    afterFailure,
    notify(component, parameter) {
      const { form } = component.run;
      return form instanceof FormWalk && form.purpose === 'rehearse' ? undefined : notify(component, parameter);
    },
    serviceAt,
    serve: (visit, catalog) =>
      callService(visit, catalog, forms.actions, seals).catch((failure: unknown) =>
        afterFailure(failure, visit, catalog),
      ),
  };
}
