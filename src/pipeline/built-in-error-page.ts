import { STATUS_CODES } from 'node:http';
import { escapeHtml } from '../core/escaping/escapers.js';

/** `details` is for the site's author, and is left out for anyone else. */
export function builtInErrorPage(status: number, details: string | undefined): string {
  const title = `${status} ${STATUS_CODES[status] ?? 'Error'}`;
  return `<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>${title}</title></head>
<body>
<h1>${title}</h1>${details === undefined ? '' : `\n<pre>${escapeHtml(details)}</pre>`}
</body>
</html>
`;
}
