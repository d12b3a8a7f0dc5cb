import { SiteError } from '../../errors/site-error.js';
import { isPlainObject } from '../../java/values/guard.js';
import type { FormState, SubmittedValues } from '../form-state.js';
import type { Exchange } from '../../exchange/exchange.js';

/** The field that says which of a page's forms was submitted. */
export const FORM_FIELD = '_form';

const own = (owner: unknown, name: string): unknown =>
  isPlainObject(owner) && Object.hasOwn(owner, name) ? owner[name] : undefined;

/** Reads from the body if there is one, so that a crafted link cannot add fields; otherwise from the query. */
export function submittedValuesOf({ body, posted, uploads, parameters }: Exchange): SubmittedValues {
  if (isPlainObject(body)) return (name) => [own(body, name) ?? name.split('.').reduce(own, body) ?? []].flat();
  const fields = posted ?? (uploads ? undefined : parameters);
  return (name) => uploads?.get(name) ?? fields?.get(name) ?? [];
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

/** The form that the request names, else the one that has most of the sent fields and lacks fewest. */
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
