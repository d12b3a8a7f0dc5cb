import { randomUUID } from 'node:crypto';
import { locate, SiteError } from '../../../errors/site-error.js';
import { isPlainObject } from '../../../java/values/guard.js';
import { isTrue, placeOf } from '../../../xml/xml-element.js';
import { writePath } from '../../../forms/bind.js';
import type { ValidationResult } from '../../../forms/form-definition.js';
import { isData } from '../../../content/entries/kinds.js';
import { pathPrefixOf } from '../../../content/queries/query.js';
import type { ContentRepository } from '../../../content/repository.js';
import { ownAddress, redirect } from '../../../exchange/redirect.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { rulesError } from './vocabulary.js';
import { bodyOf, type ObjectForm } from './object-form.js';
import { hashOf } from './secrets.js';
import type { PublishedObject } from './publishables.js';

export interface Submission {
  readonly form: ObjectForm;
  readonly object: PublishedObject;
  readonly repository: ContentRepository;
  readonly verdict: ValidationResult;
}

export function checkMaySave(
  { submit, fields }: ObjectForm,
  object: PublishedObject,
  repository: ContentRepository,
): void {
  const isElsewhere = object.document && object.repository !== repository;
  const isOutside = !object.path?.startsWith(pathPrefixOf(submit.attribute('folder')));
  if (isElsewhere || object.xml !== undefined || (object.isChosen && (isOutside || !isTrue(submit.attribute('edit')))))
    throw new SiteError('edit-not-allowed', `this ${object.kind} may not be changed here`, { status: 403 });
  if (repository.settings.isTrusted && [...fields.values()].some(({ name }) => name === 'body')) {
    const message = `a visitor's <Contents> cannot be saved to the trusted repository "${repository.name}"`;
    throw rulesError(submit, message, 'It would be published as HTML. Save to a repository that is not trusted.');
  }
}

async function contentOf({ object, verdict }: Submission): Promise<Record<string, unknown>> {
  const { document } = object;
  // A new user is `private`, so that visitors cannot select, list or search for the account as a Document.
  const content: Record<string, unknown> = document
    ? structuredClone(isPlainObject(document.data) ? document.data : {})
    : object.kind === 'User'
      ? { private: true }
      : {};
  if (document && !isData(document.kind)) content.body = bodyOf(object);
  for (const [field, value] of verdict.values) {
    const isConfirmation = field.element.attribute('equals') !== undefined;
    if (isConfirmation || (value === null && (field.isSecret || !document))) continue;
    writePath(content, field.name, field.isSecret ? await hashOf(String(value)) : value);
  }
  return content;
}

function rememberUser({ verdict, object }: Submission, path: string, { session }: Exchange): void {
  const before = session.getAttribute('user');
  if (object.id === undefined) session.regenerate();
  if (!isPlainObject(before)) return session.setAttribute('user', path);
  const record = structuredClone(before);
  for (const [field, value] of verdict.values) if (!field.isSecret) writePath(record, field.name, value);
  session.setAttribute('user', { ...record, path });
}

/** Stores a valid submission and ends the request. */
export async function save(submission: Submission, exchange: Exchange): Promise<void> {
  const { form, object, repository } = submission;
  const path = object.document?.path ?? `${pathPrefixOf(form.submit.attribute('folder'))}${randomUUID()}.md`;
  try {
    await repository.writer.put(path, await contentOf(submission));
    if (object.kind === 'User') rememberUser(submission, path, exchange);
    const target = form.submit.attribute('redirect');
    if (target) return redirect(exchange, target);
  } catch (error) {
    throw locate(error, placeOf(form.submit));
  }
  const query = object.isChosen ? `?${object.kind}/@id=${encodeURIComponent(path)}` : exchange.koa.search;
  exchange.end({ status: 303, location: ownAddress(exchange, query) });
}
