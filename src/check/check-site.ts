import { locateConfig } from '../config/config-location.js';
import { SiteConfig } from '../config/site-config.js';
import { asSiteError } from '../errors/site-error.js';
import { filesIn, sourceIfReadable } from '../files/file-root.js';
import { SiteFiles } from '../files/site-files.js';
import { parseProperties } from '../java/properties.js';
import { assemble } from '../site/assemble.js';
import { idleEnvironment, readConfig } from '../site/run-once.js';
import type { SiteEnvironment } from '../site/site-environment.js';
import type { ViewCheck, ViewCheckContext } from '../views/view-check.js';
import type { View } from '../views/view.js';
import { placeOf, XmlElement } from '../xml/xml-element.js';
import { checkActionLinks } from './action-links.js';
import { checkAddresses, checkHiddenEntries, warnIfHidden } from './addresses.js';
import { routeAt, type CheckContext } from './check-context.js';
import {
  checkConfiguredModules,
  checkExtensions,
  checkFeeds,
  checkLinksOut,
  checkSettings,
  checkXmlSuffixes,
} from './config.js';
import { checkContentLinks } from './content-links.js';
import { checkContent } from './content.js';
import { Findings, type Finding } from './findings.js';
import { checkPrivateEntries } from './private-entries.js';
import { ModuleCheck } from './modules.js';
import { PageCheck } from './pages.js';
import { checkRoutes } from './routes.js';
import { NameMistakes } from './shapes/name-mistakes.js';
import { judgeNamesInModules } from './variables/names-in-modules.js';
import { judgeNamesInXml } from './variables/names-in-xml.js';
import { SiteVariables } from './variables/site-variables.js';
import { checkFormMethods, checkForms } from './forms.js';
import { checkGuardPaths } from './guard-paths.js';

export interface SiteAnalysis {
  /** Closed, but its files can still be looked up. Undefined if it could not be assembled. */
  site: CheckContext | undefined;
  /** Sorted by file. */
  readonly findings: Finding[];
  /** What a template can name at an offset. `file` is named as in a finding. Undefined if it is no template. */
  readonly scopeAt: NonNullable<ViewCheck['scopeAt']>;
}

/** An index logs these as it skips an entry. The content check decides whether each is an error. */
const JUDGED_WITH_CONTENT = ['invalid-front-matter', 'invalid-data', 'content-too-complex'];

/** Replaces a broken repository with an SQL one, which `check` never opens, so that references to it stay valid. */
function placeholdersFor(setting: XmlElement): XmlElement[] {
  if (setting.name !== 'repository') return [];
  const attributes = { name: setting.attribute('name') ?? '', type: 'sql' };
  const isPlaceholder = setting.nodes.length === 0 && JSON.stringify(setting.attributes) === JSON.stringify(attributes);
  return isPlaceholder ? [] : [new XmlElement(setting.name, attributes, [], placeOf(setting))];
}

/** The configuration without the setting that caused `failure`; undefined if no setting did. */
function withoutFailedSetting(config: SiteConfig, failure: unknown): SiteConfig | undefined {
  const { place } = asSiteError(failure);
  const settings = config.element.getChildren();
  const failed =
    place && place.source.name === config.file?.name
      ? settings.findLast((setting) => (placeOf(setting)?.offset ?? 0) <= place.offset)
      : settings.find(({ name }) => name === 'velocity-properties' || name === 'view-renderer');
  return failed && config.withSettings(settings.flatMap((one) => (one === failed ? placeholdersFor(one) : one)));
}

/** Reports each setting that keeps the site from being assembled, and goes on without it. */
async function assembleDespiteMistakes(config: SiteConfig, findings: Findings): Promise<CheckContext | undefined> {
  let environment: SiteEnvironment | undefined;
  try {
    // Some warnings are only logged, such as for a component that is declared and not used.
    environment = idleEnvironment(config, (problem) => {
      if (problem.place && !JUDGED_WITH_CONTENT.includes(problem.code)) findings.warn(problem);
    });
    return { environment, container: await assemble(environment), findings };
  } catch (failure) {
    findings.report(failure);
    await environment?.close();
    const rest = withoutFailedSetting(config, failure);
    return rest && assembleDespiteMistakes(rest, findings);
  }
}

/** Kinds of thing that config.xml declares or locates. If it is unreadable, they are not reported as missing. */
const CONFIGURABLE = [
  'action',
  'asset',
  'class',
  'component',
  'content',
  'field',
  'file',
  'form',
  'folder',
  'key',
  'library',
  'listener',
  'macro',
  'member',
  'message',
  'module',
  'page',
  'redirect',
  'repository',
  'rules',
  'service',
  'specification',
  'stylesheet',
  'template',
  'validator',
  'variable',
];
const NEEDS_CONFIGURATION = new Set([
  ...CONFIGURABLE.map((kind) => `${kind}-not-found`),
  ...['action', 'script', 'service', 'validator'].map((kind) => `${kind}-not-ported`),
  'action-not-allowed',
  'parameter-not-allowed',
  'page-not-known',
]);

function checkMessages({ environment, findings }: CheckContext): void {
  for (const [, file] of filesIn(environment.messageRoot, /\.properties$/))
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

function checkNames(context: CheckContext, variables: SiteVariables): void {
  const nameMistakes = new NameMistakes();
  judgeNamesInXml(context, variables, nameMistakes.judge);
  judgeNamesInModules(context, variables, nameMistakes.judge);
  nameMistakes.reportTo(context.findings);
}

async function checkParts(context: CheckContext): Promise<ViewCheck[]> {
  const { environment, container, findings } = context;
  const { staticFolder, locales } = environment;
  const { defaultPage, defaultTemplate } = container.routes.settings;
  const step = <T>(work: () => T): T | undefined => findings.attempt(undefined, work);
  const modules = new ModuleCheck(context);
  step(() => checkConfiguredModules(context, modules));
  step(() => checkExtensions(context, modules));
  step(() => checkRoutes(context, modules));
  step(() => checkFeeds(context));
  step(() => checkLinksOut(context));
  step(() => checkXmlSuffixes(context));
  step(() => checkMessages(context));
  const content = step(() => checkContent(context, modules)) ?? { texts: [], templates: [] };
  const formFields = step(() => checkForms(context, modules));
  const inputs = await SiteVariables.of(context, formFields ?? new Map());
  step(() => checkNames(context, inputs));
  const forViews: ViewCheckContext = {
    findings,
    modules,
    locales,
    defaultPage,
    defaultTemplate,
    repositories: container.repositories,
    formLibrary: container.forms.library,
    formFields,
    inputs,
    contentTemplates: content.templates,
    markup: [],
    staticFileAt: (path) => staticFolder.find(path),
    routeAt: (path) => routeAt(context, path),
    warnIfHidden: (path, name) => warnIfHidden(context, path, name),
  };
  const { markup } = forViews;
  const viewChecks = await checkViews(context, forViews);
  step(() => new PageCheck(context, modules, viewChecks).run());
  step(() => checkHiddenEntries(context));
  await checkAddresses(context).catch((error: unknown) => findings.report(error));
  step(() => checkContentLinks(context));
  step(() => checkGuardPaths(context));
  step(() => checkFormMethods(context, markup));

  const staticPages = filesIn(staticFolder.root, /\.html?$/)
    .filter(([path]) => staticFolder.find(path))
    .flatMap(([, file]) => sourceIfReadable(file));
  // Content that runs as a template is already in `markup`, without its template comments. Do not check it twice.
  const fromViews = new Set(markup.map(({ name }) => name));
  const plainContent = content.texts.filter(({ name }) => !fromViews.has(name));
  const allMarkup = [...markup, ...plainContent, ...staticPages];
  await checkActionLinks(context, modules, allMarkup);
  await Promise.all([modules.finish(), ...[...viewChecks.values()].flatMap((check) => check.finish?.() ?? [])]);

  // Only bundles that have been asked for are made, and a plain link asks for none.
  for (const path of step(() => staticFolder.assets.entryPaths()) ?? [])
    if (allMarkup.some(({ text }) => text.includes(`="${path}"`))) staticFolder.assets.find(path);
  for (const failure of step(() => staticFolder.assets.failures()) ?? []) findings.report(failure);
  step(() => checkPrivateEntries(context, modules));
  return [...viewChecks.values()];
}

async function checkWith(config: SiteConfig): Promise<SiteAnalysis> {
  const findings = new Findings(config.file?.name ?? 'config.xml');
  const context = await assembleDespiteMistakes(config, findings);
  try {
    checkSettings(config, findings);
    const views = context ? await checkParts(context) : [];
    return {
      site: context,
      findings: findings.sorted,
      scopeAt: (file, position) => views.map((view) => view.scopeAt?.(file, position)).find(Boolean),
    };
  } finally {
    await context?.environment.close();
  }
}

/** Finds the mistakes in a site. Runs no site code, writes nothing and opens no connection. */
export async function analyseSite(site: string): Promise<SiteAnalysis> {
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
  const analysis = await checkWith(fallback);
  for (const finding of analysis.findings) if (!NEEDS_CONFIGURATION.has(finding.code)) findings.add(finding);
  return { ...analysis, findings: findings.sorted };
}

export const checkSite = async (site: string): Promise<Finding[]> => (await analyseSite(site)).findings;
