import type { ActionArguments } from 'pagewright';
import { repositoryOf } from './lib/editing.js';

export default function (action: ActionArguments): object | undefined {
  const { accounts, editor, page, request, response, user } = action;
  response.setHeader('Cache-Control', 'private, no-store');
  response.setHeader('X-Robots-Tag', 'noindex');
  // In place of the site's own policy, which may forbid the styles that the text area adds.
  response.setHeader('Content-Security-Policy', "frame-ancestors 'self'");
  if (editor.repositories.length > 0)
    return { repository: repositoryOf(action).name, repositories: editor.repositories, hasAccounts: Boolean(accounts) };
  if (user || !accounts) return void response.sendError(user ? 403 : 401);
  if (request.method !== 'POST') {
    const query = request.getQueryString();
    const next = request.getRequestURI() + (query ? `?${query}` : '');
    return void response.sendRedirect(`/account/log-in?next=${encodeURIComponent(next)}`);
  }
  if (page.pageName !== 'entry') return void response.sendError(401);
  // The session has ended, and a redirect would lose what was typed.
  response.setStatus(401);
  page.setTemplateName('edit/logged-out');
  const typed = [...request.getParameterMap()].flatMap(([name, values]) => values.map((value) => ({ name, value })));
  return { typed };
}
