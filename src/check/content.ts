import type { Document } from '../content/entries/document.js';
import { isData, isForeignSource, isInDrafts, kindOf, tableFormatOf } from '../content/entries/kinds.js';
import { printedBodyOf } from '../content/links/references.js';
import { contentVocabulary } from '../content/page/content-loader.js';
import type { ContentRepository } from '../content/repository.js';
import { SiteError } from '../errors/site-error.js';
import type { Source } from '../errors/source.js';
import { suffixOf } from '../urls/paths.js';
import type { CheckContext } from './check-context.js';
import { checkForeignSyntax } from './foreign-syntax.js';
import { frontMatterProblemsIn } from './front-matter.js';
import type { ModuleCheck } from './modules.js';
import { dateProblemsIn } from '../content/entries/field-problems.js';

const isMiscasedMarkdown = (path: string): boolean => kindOf(path) === 'markdown' && /[A-Z]/.test(suffixOf(path));

/** Warns, once for each suffix, of files that other generators render as pages and Pagewright ignores. */
function checkUnreadFiles({ findings }: CheckContext, repository: ContentRepository): void {
  const { files } = repository;
  if (!files) return;
  const unread = [...files.versions().keys()]
    .filter((path) => (isForeignSource(path) || isMiscasedMarkdown(path)) && !isInDrafts(path))
    .filter((path) => !repository.isPrivate(path))
    .sort();
  for (const suffix of new Set(unread.map(suffixOf))) {
    const [first = '', ...others] = unread.filter((path) => suffixOf(path) === suffix);
    const more = others.length > 0 ? `, and neither do ${others.length} more` : '';
    const hint = 'A page is Markdown or HTML, and its name ends in .md, .markdown or .html.';
    findings.warn(
      new SiteError('content-ignored', `this .${suffix} file gets no page${more}`, { hint }),
      files.root.nameOf(first),
    );
  }
}

const OTHER_TEMPLATES = ['vm', 'wml', 'rss', 'atom', 'xhtml', 'inc'];

/**
 * Parses an entry's data. A data file that is a template may be valid only after it runs, so its errors are ignored.
 */
function readData({ container, findings }: CheckContext, document: Document): void {
  try {
    for (const problem of document.kind ? dateProblemsIn(document) : []) findings.report(problem, document.path);
    void document.data;
  } catch (error) {
    const mayRun = document.isTrusted && (isData(document.kind) || tableFormatOf(document.path));
    if (!mayRun || !container.views.all.some((view) => view.findsCodeIn?.(document.stored.source))) throw error;
  }
}

function checkEntry(context: CheckContext, document: Document): void {
  readData(context, document);
  if (isData(document.kind)) return;
  for (const problem of frontMatterProblemsIn(document)) context.findings.warn(problem);
  if (document.kind === 'markdown') printedBodyOf(document);
  checkForeignSyntax(context, document);
}

/** Checks front matter, data and content configs. Returns the trusted texts, and those of them that run as templates. */
export function checkContent(context: CheckContext, modules: ModuleCheck): { texts: Source[]; templates: Source[] } {
  const { container, findings } = context;
  const texts: Source[] = [];
  const templates: Source[] = [];
  for (const repository of container.repositories.values()) {
    const { files } = repository;
    if (!files) continue;
    checkUnreadFiles(context, repository);
    for (const path of files.versions().keys()) {
      const config = files.configFileOf(path);
      modules.calls((config && findings.readXml(config, contentVocabulary))?.getChildren('content-action') ?? []);
      const mayBeDownload = tableFormatOf(path) !== undefined || suffixOf(path) === 'xml';
      if (!mayBeDownload && !kindOf(path) && !OTHER_TEMPLATES.includes(suffixOf(path).toLowerCase())) continue;
      try {
        const stored = files.read(path);
        if (!stored) continue;
        const document = repository.documentOf(path, stored);
        if (mayBeDownload) {
          readData(context, document);
          continue;
        }
        if (document.isTrusted) texts.push(stored.source);
        checkEntry(context, document);
        if (!isData(document.kind) && document.template) templates.push(document.template);
      } catch (error) {
        // A download is never read as text or data.
        findings.report(error, files.root.nameOf(path), mayBeDownload ? 'warning' : 'error');
      }
    }
  }
  return { texts, templates };
}
