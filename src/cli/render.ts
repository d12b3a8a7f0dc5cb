import { createReadStream } from 'node:fs';
import { STATUS_CODES } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { SiteError } from '../errors/site-error.js';
import { answerWithoutNetwork } from '../http/without-network.js';
import { urlFor, withSite, type PathOptions } from './with-site.js';

/** Only the page goes to standard output. */
export function render(path: string, { site, production }: PathOptions): Promise<void> {
  return withSite(site, { production }, async ({ container }) => {
    const first = await answerWithoutNetwork(container, urlFor(path, container.exchangeSettings.basePath));
    const folder = first.exchange.route.isFolder && first.answer.location;
    const { answer } = folder ? await answerWithoutNetwork(container, folder) : first;
    const { status, location, file, body, failure } = answer;
    if (status >= 400) {
      const cause = failure instanceof SiteError && status < 500 ? `: ${failure.message}` : '';
      const isFileName = status === 404 && /^(\.\/)?(pages|content|static)\//.test(path);
      const hint = isFileName
        ? "Give the path of the page's URL, such as /about.html, not that of its file."
        : undefined;
      throw new SiteError('not-rendered', `${path} answers ${status} ${STATUS_CODES[status] ?? ''}${cause}`, { hint });
    }
    if (location !== undefined) console.error(`${path} redirects to ${location}`);
    if (file) await pipeline(createReadStream(file.path), process.stdout, { end: false });
    else if (body !== undefined) process.stdout.write(body);
  });
}
