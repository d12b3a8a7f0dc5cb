import { contentRootsOf, repositoryOrDefault } from '../content/repositories.js';
import { hasContent, requireOwnContent } from '../content/has-content.js';
import { tagsOf } from '../content/links/html-tags.js';
import { conditionsOf, isQuery } from '../content/page/content-query.js';
import { encodingRuleFor } from '../files/decode.js';
import { filesIn } from '../files/file-root.js';
import { definitionFrom } from '../pages/page-definition.js';
import { pageVocabulary } from '../pages/page-rules.js';
import { isWithin, withoutSuffix } from '../urls/paths.js';
import type { ViewCheck } from '../views/view-check.js';
import type { View } from '../views/view.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import type { CheckContext } from './check-context.js';
import { warnIfHidden } from './addresses.js';
import type { ModuleCheck } from './modules.js';

/**
 * Looks only at the first tag, since a broken definition must be reported and an XML template need not be well formed.
 */
const isPageDefinition = (text: string): boolean => ['page', 'jpublish:page'].includes(tagsOf(text)[0]?.name ?? '');

/** Checks page definitions and everything they refer to. */
export class PageCheck {
  constructor(
    private readonly context: CheckContext,
    private readonly modules: ModuleCheck,
    private readonly viewChecks: ReadonlyMap<View, ViewCheck>,
  ) {}

  run(): void {
    const { environment, container, findings } = this.context;
    const { pages, staticFolder } = container.routes.settings;
    const stems = new Set(pages.allStems());
    const others = contentRootsOf(container.repositories);
    others.push(staticFolder.root, ...[...this.viewChecks.values()].flatMap(({ roots }) => roots ?? []));
    for (const [path, file] of filesIn(pages.root, /\.xml$/)) {
      findings.attempt(file.name, () => {
        const encoding = encodingRuleFor(environment.encodings, `/${path}`)?.page;
        const isShared = others.some((root) => isWithin(pages.root.path, root.path) && isWithin(root.path, file.path));
        if (isShared && !isPageDefinition(file.peek(encoding).text)) return;
        const page = findings.readXml(file, pageVocabulary, encoding);
        const stem = `/${withoutSuffix(path)}`;
        if (page) this.#check(page, stems.has(stem) ? stem : undefined);
      });
    }
    for (const conflict of pages.dynamic.conflicts()) findings.report(conflict);
  }

  /** `stem` is the page's path without a suffix; undefined if the definition serves many pages. */
  #check(page: XmlElement, stem: string | undefined): void {
    const { container, findings } = this.context;
    this.modules.calls(page.getChildren('page-action'));
    this.modules.calls(page.getChildren('form'), 'action');
    this.modules.services(page);
    for (const form of page.getChildren('form')) {
      const name = form.attribute('name');
      const { library } = container.forms;
      if (name && !library.has(name)) findings.attempt(placeOf(form, 'name'), () => library.require(name));
    }
    const types = this.viewChecks.get(container.views.forPage(definitionFrom(page)))?.checkPage?.(page, stem) ?? [];
    for (const content of page.getChildren('content')) {
      findings.attempt(placeOf(content), () => this.#checkContent(content, stem, types));
    }
    for (const type of stem === undefined ? [] : types)
      warnIfHidden(this.context, `${stem}.${type}`, placeOf(page)?.source.name);
  }

  #checkContent(content: XmlElement, stem: string | undefined, types: string[]): void {
    const { repositories } = this.context.container;
    const repository = repositoryOrDefault(repositories, content.attribute('repository'));
    const path = content.attribute('path');
    if (isQuery(content)) {
      conditionsOf(content);
    } else if (path === undefined) {
      if (stem !== undefined && types.length > 0) requireOwnContent(repository, stem, types);
    } else if (!path.includes('${') && !hasContent(repository, path)) throw repository.notFound(path);
  }
}
