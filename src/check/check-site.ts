import { filesIn, sourceIfReadable } from '../files/list-files.js';
import { SiteFiles } from '../files/site-files.js';
import { parseProperties } from '../java/properties.js';
import { locateConfig } from '../config/config-location.js';
import { SiteConfig } from '../config/site-config.js';
import { readConfig } from '../site/run-once.js';
import type { ViewCheck, ViewCheckContext } from '../views/view-check.js';
import type { View } from '../views/view.js';
import { checkActionLinks } from './action-links.js';
import { checkAddresses } from './addresses.js';
import { checkConfiguredModules, checkSettings } from './config.js';
import { checkContent } from './content.js';
import { checkContentLinks } from './content-links.js';
import { Findings, type Finding } from './findings.js';
import { checkExtensions } from './extensions.js';
import { checkFeeds } from './feeds.js';
import { checkForms } from './forms.js';
import { checkGuardedContent } from './guarded-content.js';
import { checkHiddenEntries, warnIfHidden } from './hidden-pages.js';
import { assembleDespiteMistakes } from './lenient-assembly.js';
import { ModuleCheck } from './modules.js';
import { PageCheck } from './pages.js';
import { checkRoutes } from './routes.js';
import { routeAt, type CheckContext } from './check-context.js';

/** What may be missing only because an unreadable configuration would have declared it, or put it elsewhere. */
const CONFIGURABLE = [
  'action',
  'asset',
  'class',
  'component',
  'content',
  'field',
  'file',
  'form',
  'library',
  'listener',
  'macro',
  'module',
  'page',
  'repository',
  'rules',
  'service',
  'specification',
  'stylesheet',
  'template',
  'validator',
];
const NEEDS_CONFIGURATION = new Set([
  ...CONFIGURABLE.map((kind) => `${kind}-not-found`),
  ...['action', 'script', 'service', 'validator'].map((kind) => `${kind}-not-ported`),
  'action-not-allowed',
  'parameter-not-allowed',
  'page-not-known',
]);

function checkMessages({ environment, findings }: CheckContext): void {
  for (const [, file] of filesIn(environment.sourceRoot('message-root', 'messages'), /\.properties$/))
    findings.attempt(file.name, () => parseProperties(file.source()));
}

async function checkViews({ container }: CheckContext, context: ViewCheckContext): Promise<Map<View, ViewCheck>> {
  const checks = new Map<View, ViewCheck>();
  for (const view of container.views.all) {
    const check = await view.check(context).catch((error: unknown) => context.findings.report(error));
    if (check) checks.set(view, check);
  }
  return checks;
}

async function checkParts(context: CheckContext): Promise<void> {
  const { environment, container, findings } = context;
  const { staticFolder, locales } = environment;
  const { defaultPage, defaultTemplate } = container.routes.settings;
  const step = <T>(work: () => T): T | undefined => findings.attempt(undefined, work);
  const modules = new ModuleCheck(context);
  step(() => checkConfiguredModules(context, modules));
  step(() => checkExtensions(context, modules));
  step(() => checkRoutes(context, modules));
  step(() => checkFeeds(context));
  step(() => checkMessages(context));
  const content = step(() => checkContent(context, modules)) ?? { texts: [], templates: [] };
  const forViews: ViewCheckContext = {
    findings,
    modules,
    locales,
    defaultPage,
    defaultTemplate,
    repositories: container.repositories,
    formLibrary: container.forms.library,
    formFields: step(() => checkForms(context, modules)),
    contentTemplates: content.templates,
    listings: [],
    markup: [],
    staticFileAt: (path) => staticFolder.find(path),
    routeAt: (path) => routeAt(context, path),
    warnIfHidden: (path, name) => warnIfHidden(context, path, name),
  };
  const { listings, markup } = forViews;
  const viewChecks = await checkViews(context, forViews);
  step(() => new PageCheck(context, modules, viewChecks, listings).run());
  step(() => checkHiddenEntries(context));
  await checkAddresses(context).catch((error: unknown) => findings.report(error));
  step(() => checkContentLinks(context, modules));

  const staticPages = filesIn(staticFolder.root, /\.html?$/)
    .filter(([path]) => staticFolder.find(path))
    .flatMap(([, file]) => sourceIfReadable(file));
  // A view hands over the content that it runs as a template, with that language's comments left out.
  const fromViews = new Set(markup.map(({ name }) => name));
  const plainContent = content.texts.filter(({ name }) => !fromViews.has(name));
  await checkActionLinks(context, modules, [...markup, ...plainContent, ...staticPages]);
  await Promise.all([modules.finish(), ...[...viewChecks.values()].flatMap((check) => check.finish?.() ?? [])]);

  step(() => checkGuardedContent(context, listings, modules.files));
}

async function checkWith(config: SiteConfig): Promise<Finding[]> {
  const findings = new Findings(config.file?.name ?? 'config.xml');
  const context = await assembleDespiteMistakes(config, findings);
  try {
    checkSettings(config, findings);
    if (context) await checkParts(context);
  } finally {
    await context?.environment.close();
  }
  return findings.sorted;
}

/** Finds the mistakes in a site, sorted by file. Runs no site code, writes nothing and opens no connection. */
export async function checkSite(site: string): Promise<Finding[]> {
  const { folder } = locateConfig(site);
  const findings = new Findings('config.xml');
  const config = findings.attempt(undefined, () => readConfig(site));
  if (config) return checkWith(config);
  // The configuration is unreadable: check the default folders, but report nothing as missing.
  const fallback = new SiteConfig(
    { folder, candidates: [], isRequired: false },
    new SiteFiles(folder, undefined),
    new Map(),
  );
  for (const finding of await checkWith(fallback)) if (!NEEDS_CONFIGURATION.has(finding.code)) findings.add(finding);
  return findings.sorted;
}
