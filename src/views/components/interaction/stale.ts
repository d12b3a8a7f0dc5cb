import { SiteError } from '../../../errors/site-error.js';

export const staleLink = (why: string): SiteError =>
  new SiteError('stale-link', `a link or a form does not fit its page: ${why}`, { status: 400 });

export const staleSession = (): SiteError =>
  new SiteError('stale-session', 'the session that a link or a form was made in has ended', { status: 400 });
