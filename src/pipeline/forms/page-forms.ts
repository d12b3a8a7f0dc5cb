import type { ActionRunner } from '../../actions/action-runner.js';
import { endIfStopped } from '../../actions/outcome.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import { encodePath } from '../../core/paths.js';
import type { XmlElement } from '../../core/xml/xml-element.js';
import type { Form, Forms } from '../../forms/form.js';
import type { FormLibrary } from '../../forms/form-library.js';
import type { FormState } from '../../forms/form-state.js';
import type { Wording } from '../../forms/wording.js';
import type { HostDirective } from '../../views/velocity/engine/host.js';
import { textAnswer } from '../../visit/answer.js';
import { redirect } from '../../visit/redirect.js';
import type { Visit } from '../../visit/visit.js';
import { FieldWriter } from './field-writer.js';
import { sentIn, submittedAmong, wantsJson } from './submission.js';
import { nameOf, VisitForms } from './visit-forms.js';

/** A broken page definition is reported by the steps that need it, and not to every action before them. */
function firstFormOf(visit: Visit): XmlElement | undefined {
  try {
    return visit.route.match && visit.pageState.definition.forms[0];
  } catch {
    return undefined;
  }
}

/** Keeps the name as it was asked for, which may hold a language, and the query. */
function ownAddress({ path, koa, settings }: Visit): string {
  const folder = encodePath(path.slice(0, path.lastIndexOf('/') + 1));
  const name = koa.path.slice(koa.path.lastIndexOf('/') + 1).replaceAll('\\', '%5C');
  return settings.basePath + folder + name + koa.search;
}

function refuse(form: FormState, visit: Visit): void {
  visit.status = 422;
  visit.addHeader('Vary', 'Accept');
  if (wantsJson(visit))
    visit.end(textAnswer(visit, JSON.stringify({ errors: Object.fromEntries(form.errors) }), 'json'));
}

/** Forms as the pipeline, actions and templates meet them. */
export class PageForms {
  readonly #visits = new WeakMap<Visit, VisitForms>();
  readonly #writers = new WeakMap<object, FieldWriter>();

  constructor(
    readonly library: FormLibrary,
    readonly actions: ActionRunner,
    readonly wordingFor: (visit: Visit) => Wording,
  ) {}

  /** The step after the page's actions. */
  submit(visit: Visit): MaybePromise<void> {
    if (visit.koa.method === 'POST' && visit.pageState.definition.forms.length > 0) return this.#submit(visit);
  }

  /** The form that was submitted or processed, else the page's first. */
  formOf(visit: Visit): Form | null {
    const current = this.#visits.get(visit)?.current;
    if (current) return this.#of(visit).formFor(current);
    const declaration = firstFormOf(visit);
    return declaration ? this.#of(visit).formFor(this.#of(visit).state(nameOf(declaration))) : null;
  }

  formsOf(visit: Visit): Forms {
    return {
      get: (name) => this.#of(visit).find(String(name)),
      process: (name, target) => this.#of(visit).process(String(name), target),
    };
  }

  fieldDirective(visit: Visit): HostDirective {
    return (args) => {
      const rendering = visit.rendering ?? visit;
      const writer = this.#writers.get(rendering) ?? new FieldWriter(this.#of(visit));
      this.#writers.set(rendering, writer);
      return writer.write(args);
    };
  }

  async #submit(visit: Visit): Promise<void> {
    const forms = this.#of(visit);
    const { declared } = forms;
    const form = (forms.current = submittedAmong(declared, visit));
    const declaration = visit.pageState.definition.forms[declared.indexOf(form)] as XmlElement;
    await form.check(sentIn(visit));
    if (form.isValid && declaration.attribute('action')) await this.actions.run(declaration, visit, 'action');
    forms.current = form;
    endIfStopped(visit);
    if (visit.outcome) return;
    if (!form.isValid) return refuse(form, visit);
    const target = declaration.attribute('redirect');
    if (target) redirect(visit, target);
    else visit.end({ status: 303, location: ownAddress(visit) });
  }

  #of(visit: Visit): VisitForms {
    let forms = this.#visits.get(visit);
    if (!forms) this.#visits.set(visit, (forms = new VisitForms(visit, this.library, this.wordingFor(visit))));
    return forms;
  }
}
