import { SiteError } from '../../../errors/site-error.js';
import { encodePath } from '../../../urls/paths.js';
import { inSequence, whenReady, type Pending } from '../../maybe-promise.js';
import { requireScript } from '../load/scripts.js';
import { ignoring, type Component, type FrameworkComponent } from '../run/model.js';
import { executeScript, symbolsIn } from '../run/scripts/execute.js';
import { renderWithScripts } from '../run/scripts/page-scripts.js';
import { coerce, toBoolean, toItems, coerceToText } from '../syntax/coercion.js';
import { renderDelegate } from './blocks.js';
import { elementNameOf } from './elements.js';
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
  const doctype = shell.isBound('doctype') ? coerceToText(values.doctype)?.replace(/[<>]/g, '').trim() : 'html';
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

async function pathOf(component: Component, { definition }: Component): Promise<string> {
  const { script, scriptAsset } = await component.readAll(['script', 'scriptAsset']);
  const asset = definition.specification.assets.find(({ name }) => definition.assets.get(name) === scriptAsset);
  if (asset && script === null) return asset.path;
  const path = coerceToText(script);
  if (path === null || scriptAsset !== null) {
    throw new SiteError(
      'invalid-value',
      'Script needs either "script" or, as "scriptAsset", an asset of its container',
    );
  }
  if (component.bindings.formal.get('script')?.isTrusted || !/^[/\\]|:|\.\./.test(path)) return path;
  throw new SiteError('invalid-value', 'a computed "script" must be a relative path without ".."');
}

async function renderScript(component: Component): Promise<void> {
  const { run, bindings, container: owner = component } = component;
  const script = requireScript(await pathOf(component, owner), owner.definition, run.exchange.locale);
  const symbols = symbolsIn(await component.read('symbols'));
  for (const [key, binding] of bindings.informals) {
    symbols.push({ key, value: await binding.read(owner), isTrusted: binding.isTrusted });
  }
  component.state = await executeScript(script, symbols, run);
  await component.renderBody();
}

export const Script: FrameworkComponent = {
  parameters: ['script', 'scriptAsset', 'symbols'],
  allowsBody: true,
  allowsInformals: true,
  properties: { symbols: ({ state }) => state ?? null },
  render: (component) => (component.run.isRewinding ? component.renderBody() : renderScript(component)),
};
