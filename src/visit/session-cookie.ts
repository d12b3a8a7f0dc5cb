import { setCookie } from './cookies.js';
import type { Visit } from './visit.js';

export const SESSION_COOKIE = 'pagewright_session';

/** A remote session must be at hand before site code asks for it. */
export function prefetchSession(visit: Visit): Promise<void> | undefined {
  return visit.cookies[SESSION_COOKIE] === undefined ? undefined : visit.sessionState.prefetch();
}

export async function saveSession(visit: Visit): Promise<void> {
  const id = visit.usesSession ? await visit.sessionState.save() : undefined;
  if (id !== undefined) setCookie(visit, SESSION_COOKIE, id, id === '' ? { maxAge: 0 } : {});
}
