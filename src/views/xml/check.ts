import { collectWith } from '../../errors/collector.js';
import type { Findings } from '../../check/findings.js';
import { asSiteError } from '../../errors/site-error.js';
import type { Place } from '../../errors/source.js';
import { keptWhileEditing } from '../../files/editing-session.js';
import { filesIn } from '../../files/file-root.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import type { ViewCheck } from '../view-check.js';
import type { Stylesheets } from './output/stylesheets.js';
import { noStylesheet, requireFileName, typesPublishedBy } from './page-types.js';
import type { RulesPublisher } from './rules/rules-publisher.js';

/** The rules and stylesheets of the pages that have `<rules>`. */
export class XmlPageCheck implements ViewCheck {
  /** Each well-formed stylesheet, with a place that names it. */
  readonly #named = new Map<string, Place | undefined>();

  constructor(
    private readonly findings: Findings,
    private readonly publisher: RulesPublisher,
    private readonly stylesheets: Stylesheets,
  ) {}

  checkPage(page: XmlElement): string[] {
    for (const rules of page.getChildren('rules').slice(0, 1)) this.#checkRules(rules);
    if (!page.getChild('stylesheet')) this.findings.report(noStylesheet(page));
    for (const stylesheet of page.getChildren('stylesheet'))
      this.findings.attempt(placeOf(stylesheet, '#text'), () => this.#checkStylesheet(stylesheet));
    return typesPublishedBy(page);
  }

  async finish(): Promise<void> {
    const { root } = this.stylesheets;
    const inputs = (): unknown[] => filesIn(root, /./).map(([, file]) => file);
    const compile = ([name, place]: [string, Place | undefined]): Promise<unknown> =>
      keptWhileEditing(`stylesheet ${root.path} ${name}`, inputs, () => this.stylesheets.compile(name)).catch(
        (error: unknown) => {
          // The machine that checks need not be the one that serves.
          this.findings.report(error, place, asSiteError(error).code === 'xslt-not-installed' ? 'warning' : 'error');
        },
      );
    await Promise.all([...this.#named].map(compile));
  }

  #checkStylesheet(stylesheet: XmlElement): void {
    const { text } = stylesheet;
    if (!text) return requireFileName(stylesheet);
    const file = this.stylesheets.require(text);
    this.findings.attempt(file.name, () => {
      this.stylesheets.requireWellFormed(text);
      this.#named.set(text, placeOf(stylesheet, '#text'));
    });
  }

  #checkRules(element: XmlElement): void {
    const place = placeOf(element, '#text');
    const collector = collectWith((problem) => this.findings.report(problem, place));
    collector.attempt(() => this.publisher.compile(element, collector));
  }
}
