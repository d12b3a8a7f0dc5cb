import { inSequence, whenReady, type Pending } from '../../maybe-promise.js';
import { encodePath } from '../../../urls/paths.js';
import type { Component, FrameworkComponent } from '../run/model.js';
import { coerce, toBoolean, toItems, toText } from '../syntax/coercion.js';
import { renderDelegate } from './blocks.js';
import { elementNameOf } from './elements.js';
import { renderWithScripts } from '../run/scripts/page-scripts.js';
import { ignoring } from './ignored-parameters.js';
import { rawIf } from './text.js';

const SHELL_OPTIONS = [
  'raw',
  'stylesheet',
  'stylesheets',
  'doctype',
  'renderContentType',
  'renderBaseTag',
  'refresh',
  'delegate',
] as const;

const DOJO_SWITCHES = [
  ...['browserLogLevel', 'consoleEnabled', 'debugEnabled', 'debugAtAllCosts', 'debugContainerId', 'parseWidgets'],
  ...['preventBackButtonFix', 'searchIds', 'dojoSource', 'dojoFormSource', 'dojoWidgetSource', 'dojoPath'],
];

type ShellValues = Record<(typeof SHELL_OPTIONS)[number] | 'title', unknown>;

function writeOnItsLine({ run: { writer } }: Component, name: string, attributes: Record<string, unknown>): void {
  writer.startTag(name, attributes);
  writer.markup('\n');
}

function startDocument(shell: Component, values: ShellValues): Pending {
  const { writer, exchange } = shell.run;
  const doctype = shell.isBound('doctype') ? toText(values.doctype)?.replace(/[<>]/g, '').trim() : 'html';
  if (doctype) writer.markup(`<!DOCTYPE ${doctype}>\n`);
  return shell.writeStartTag('html', { lang: shell.bindings.named('lang') ? null : exchange.route.language });
}

function startHead(shell: Component, values: ShellValues): Pending {
  const { writer, exchange } = shell.run;
  writer.markup('\n<head>\n');
  if (!shell.isBound('renderContentType') || toBoolean(values.renderContentType)) {
    const content = `text/html;charset=${(exchange.encoding?.response ?? 'utf-8').toUpperCase()}`;
    writeOnItsLine(shell, 'meta', { 'http-equiv': 'Content-Type', content });
  }
  // Each page has its own URL, so relative links need no <base>, which would break links to a fragment.
  if (toBoolean(values.renderBaseTag)) {
    writeOnItsLine(shell, 'base', {
      href: exchange.settings.basePath + encodePath(exchange.path.replace(/[^/]*$/, '')),
    });
  }
  writer.startTag('title');
  writer.print(rawIf(values.raw, values.title));
  writer.markup('</title>\n');
  return renderDelegate(values.delegate, shell);
}

function endHead(shell: Component, values: ShellValues): void {
  for (const href of [...toItems(values.stylesheet), ...toItems(values.stylesheets)]) {
    if (href !== null) writeOnItsLine(shell, 'link', { rel: 'stylesheet', type: 'text/css', href });
  }
  const seconds = Number(coerce(values.refresh, 'int'));
  if (seconds > 0) writeOnItsLine(shell, 'meta', { 'http-equiv': 'Refresh', content: seconds });
  shell.run.writer.markup('</head>');
}

const SHELL_PARTS: readonly ((shell: Component, values: ShellValues) => unknown)[] = [
  startDocument,
  startHead,
  endHead,
  (shell) => shell.renderBody(),
  (shell) => shell.run.writer.markup('</html>\n'),
];

export const Shell: FrameworkComponent = {
  parameters: ['title*', ...SHELL_OPTIONS],
  allowsBody: true,
  allowsInformals: true,
  ignoredParameters: {
    DTD: 'Write "doctype", with what follows <!DOCTYPE.',
    disableCaching: 'Set Cache-Control through the response.',
    ...ignoring(['disableTapestryMeta', 'ajaxDelegate', 'tapestrySource', 'tapestryPath']),
    ...ignoring(DOJO_SWITCHES, 'Remove it: no Dojo is loaded.'),
  },
  render(shell) {
    if (shell.run.isRewinding) return shell.renderBody();
    return whenReady(shell.readAll(['title', ...SHELL_OPTIONS]), (values) =>
      inSequence(SHELL_PARTS, (write) => write(shell, values)),
    );
  },
};

export const Body: FrameworkComponent = {
  parameters: ['element'],
  allowsBody: true,
  allowsInformals: true,
  render(body) {
    const { writer, isRewinding } = body.run;
    if (isRewinding) return body.renderBody();
    return whenReady(body.read('element'), (element) => {
      const name = elementNameOf(body, element) ?? 'body';
      writer.markup('\n');
      return whenReady(body.writeStartTag(name), () => {
        writer.markup('\n');
        return whenReady(renderWithScripts(body), () => writer.endTag(name));
      });
    });
  },
};
