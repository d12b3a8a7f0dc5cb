import { whenReady } from '../../maybe-promise.js';
import { admit, isPlainObject } from '../../../java/values/guard.js';
import type { FrameworkComponent, PageRun } from '../run/model.js';
import { toItems, coerceToText } from '../syntax/coercion.js';

const MAX_DEPTH = 8;

/** Any other header may hold a credential, the visitor's or a proxy's. */
const SHOWN_HEADERS = ['Accept', 'Accept-Language', 'Content-Type', 'Host', 'Referer', 'User-Agent'];

/** `outer` is the collections that contain the value. */
function describe(run: PageRun, given: unknown, outer: readonly unknown[] = []): void {
  const { writer } = run;
  const value = admit(given);
  const isList = Array.isArray(value) || value instanceof Set;
  const entries = value instanceof Map ? [...value] : isPlainObject(value) ? Object.entries(value) : undefined;
  if (!isList && !entries) return writer.print(coerceToText(value) ?? 'null');
  if (outer.includes(value) || outer.length === MAX_DEPTH) return writer.print('…');
  const writeIn = (tag: string, item: unknown): void => {
    run.countIteration();
    writer.startTag(tag);
    describe(run, item, [...outer, value]);
    writer.endTag(tag);
  };
  writer.markup(entries ? '<table class="described-object">' : '<ul>');
  for (const item of entries ? [] : toItems(value)) writeIn('li', item);
  for (const [key, item] of entries ?? []) {
    if (typeof item === 'function') continue;
    writer.markup('<tr>');
    writeIn('th', key);
    writeIn('td', item);
    writer.markup('</tr>');
  }
  writer.markup(entries ? '</table>' : '</ul>');
}

export const Describe: FrameworkComponent = {
  parameters: ['object*'],
  render: (component) =>
    component.run.isRewinding
      ? undefined
      : whenReady(component.read('object'), (value) => describe(component.run, value)),
};

/** Never reads a stack: only the Exception page's `report` has details, and only where the site shows them. */
function writeException({ writer }: PageRun, exception: unknown): void {
  const { message = exception, report } = Object(exception) as { message?: unknown; report?: unknown };
  writer.markup('<div class="exception-display"><p class="exception-message">');
  writer.print(message);
  writer.markup('</p>');
  if (typeof report === 'string') {
    writer.markup('<pre>');
    writer.print(report);
    writer.markup('</pre>');
  }
  writer.markup('</div>');
}

export const ExceptionDisplay: FrameworkComponent = {
  parameters: ['exceptions*'],
  render(component) {
    if (component.run.isRewinding) return undefined;
    return whenReady(component.read('exceptions'), (exceptions) => {
      for (const exception of toItems(exceptions)) if (exception !== null) writeException(component.run, exception);
    });
  },
};

export const RequestDisplay: FrameworkComponent = {
  parameters: [],
  render({ run }) {
    if (run.isRewinding) return undefined;
    const { request, dependencies } = run.exchange;
    dependencies.markUncacheable('the request, which RequestDisplay shows');
    const rows: [string, string | null][] = [
      ['Method', request.getMethod()],
      ['Path', request.getRequestURI()],
      ['Query', request.getQueryString()],
      ['Locale', request.getLocale()],
      ...SHOWN_HEADERS.map((name): [string, string | null] => [name, request.getHeader(name)]),
    ];
    return void describe(run, new Map(rows.filter(([, value]) => value !== null)));
  },
};
