import { filesIn } from '../files/file-root.js';
import { suffixOf } from '../urls/paths.js';
import type { Source } from '../errors/source.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import type { ContentTemplate } from '../content/entries/document.js';
import { requireOwnContent } from '../content/has-content.js';
import { isTemplateConfig, templateActionsIn, templateVocabulary, type TemplateFolder } from './template-folder.js';
import type { TemplateLanguage } from './template-view.js';
import type { ViewCheck, ViewCheckContext } from './view-check.js';

const NO_TEMPLATE =
  /(^|\/)readme(\.md|\.txt)?$|\.(bak|orig|old|tmp|png|jpe?g|gif|ico|webp|avif|pdf|zip|jar|class|db|woff2?|ttf|ts|properties)$/i;

/** Also checks the XML files that give templates their actions. */
function readTemplates({ findings, modules, staticFileAt }: ViewCheckContext, templates: TemplateFolder): Source[] {
  return filesIn(templates.root, /./)
    .filter(([path, file]) => !NO_TEMPLATE.test(path) && staticFileAt(path) !== file)
    .flatMap(([path, file]) => {
      const source = findings.attempt(file.name, () => {
        const config = file.derive(isTemplateConfig) ? findings.readXml(file, templateVocabulary) : undefined;
        if (config) modules.calls(templateActionsIn(config));
        return templates.find(path);
      });
      return source ?? [];
    });
}

/** A language that parses its files adds their markup itself. Any other file is added as it was written. */
function addUnparsedMarkup({ markup, contentTemplates }: ViewCheckContext, templates: readonly Source[]): void {
  const added = new Set(markup.map(({ name }) => name));
  const files: ContentTemplate[] = [...templates, ...contentTemplates];
  for (const { name, text, frontMatterLines = 0 } of files)
    if (!added.has(name)) markup.push({ name, text: '\n'.repeat(frontMatterLines) + text });
}

/** What holds for templates in any language: that a page's template exists, and the content that it pulls. */
export async function checkTemplates(
  context: ViewCheckContext,
  templates: TemplateFolder,
  language: TemplateLanguage,
): Promise<ViewCheck> {
  const { findings, modules, locales, defaultPage, defaultTemplate, routeAt } = context;
  const sources = readTemplates(context, templates);
  const checked = await language.check(context, sources);
  addUnparsedMarkup(context, sources);
  const defaultType = suffixOf(defaultPage) || 'html';

  function sourceAt(path: string): Source | undefined {
    const file = templates.inAnyLocale(path, locales);
    return sources.find(({ name }) => name === file?.name);
  }

  function checkPage(page: XmlElement, stem: string | undefined): string[] {
    const named = page.childText('template');
    const name = named ?? defaultTemplate;
    const types = templates.typesOf(name).sort((a, b) => Number(b === defaultType) - Number(a === defaultType));
    const mayNotRender = modules.mayTakeOver(page.getChildren('page-action'));
    if (types.length === 0 && !sourceAt(`${name}.${defaultType}`) && (named || !mayNotRender))
      findings.report(templates.missingFor(page, name, defaultType));
    if (stem === undefined || mayNotRender) return types;
    const { staticFile, preEvaluationActions, pathActions } = routeAt(`${stem}.${types[0] ?? defaultType}`);
    const pulled = types.flatMap((type) => checked.pulledBy(sourceAt(`${name}.${type}`)));
    for (const repository of staticFile ? [] : pulled) {
      try {
        requireOwnContent(repository, stem, types);
      } catch (error) {
        const isUnsure = modules.mayTakeOver([...preEvaluationActions, ...pathActions]);
        const place = placeOf(page.getChild('template') ?? page, named && '#text');
        findings.report(error, place, isUnsure ? 'warning' : 'error');
      }
    }
    return types;
  }

  return { roots: [templates.root], checkPage, scopeAt: checked.scopeAt };
}
