import { FileRoot } from '../core/files/file-root.js';
import { segmentsOf } from '../core/paths.js';
import { Reads } from '../core/reads.js';
import { asSiteError, SiteError } from '../core/site-error.js';
import type { Place } from '../core/source.js';
import { readXml } from '../core/xml/read-xml.js';
import { placeOf, type XmlElement } from '../core/xml/xml-element.js';
import { StylesheetFiles } from '../views/xml/output/stylesheet-files.js';
import { Stylesheets } from '../views/xml/output/stylesheets.js';
import type { Job, Outcome } from '../views/xml/output/xslt-thread.js';
import { XsltThreads } from '../views/xml/output/xslt-threads.js';
import { Expansion } from '../views/xml/rules/expansion.js';
import { BUILT_IN } from '../views/xml/rules/rule-names.js';
import { Rules } from '../views/xml/rules/rules.js';
import { typesPublishedBy } from '../views/xml/xml-view.js';
import { readPastMistakes } from './read-past-mistakes.js';
import type { Subject } from './subject.js';

/** A stylesheet is site code, so it is compiled and never run. */
class CompilingThreads extends XsltThreads {
  override run(job: Job): Promise<Outcome> {
    return job.input ? Promise.resolve({ result: '' }) : super.run(job);
  }
}

/** The rules and stylesheets of the pages that have `<rules>`. */
export class XmlPageCheck {
  readonly #root: FileRoot;
  /** Each well-formed stylesheet, with a place that names it. */
  readonly #stylesheets = new Map<string, Place | undefined>();

  constructor(private readonly subject: Subject) {
    this.#root = subject.foundation.sourceRoot('stylesheet-root', 'stylesheets');
  }

  /** Returns the page's types. */
  check(page: XmlElement, rules: XmlElement): string[] {
    const { findings } = this.subject;
    this.#checkRules(rules);
    const types = typesPublishedBy(page);
    const hint = 'Write <stylesheet type="html">name.xsl</stylesheet>, with a file of the stylesheet folder.';
    const missing = (code: string, message: string, element: XmlElement): void =>
      findings.report(new SiteError(code, message, { hint }), placeOf(element, '#text'));
    if (types.length === 0) missing('stylesheet-not-named', 'a page with <rules> needs a <stylesheet>', page);
    for (const [index, stylesheet] of page.getChildren('stylesheet').entries()) {
      const { text } = stylesheet;
      const file = this.#root.find(text);
      if (file) {
        if (findings.attempt(file.name, () => readXml(file.source())))
          this.#stylesheets.set(text, placeOf(stylesheet, '#text'));
      } else if (text) {
        missing('stylesheet-not-found', `the stylesheet ${this.#root.nameOf(text)} does not exist`, stylesheet);
      } else if (types[index] !== 'xml') {
        missing('stylesheet-not-named', `the stylesheet for ${types[index]} needs a file name`, stylesheet);
      }
    }
    return types;
  }

  async compileStylesheets(): Promise<void> {
    const { foundation, findings } = this.subject;
    const { config, files, dataRoot, log } = foundation;
    const threads = new CompilingThreads(config.root);
    foundation.onClose(() => threads.close());
    const readable = new StylesheetFiles(this.#root, new FileRoot(files, config.root), [
      dataRoot,
      ...config.consulted.keys(),
    ]);
    const stylesheets = new Stylesheets(readable, threads, config.limit('xslt-seconds', 10), log);
    const compile = ([name, place]: [string, Place | undefined]): Promise<unknown> =>
      stylesheets.transform(name, '', {}, new Reads()).catch((error: unknown) => {
        // The machine that checks need not be the one that serves.
        findings.report(error, place, asSiteError(error).code === 'xslt-not-installed' ? 'warning' : 'error');
      });
    await Promise.all([...this.#stylesheets].map(compile));
  }

  #checkRules(element: XmlElement): void {
    const { foundation, parts, findings } = this.subject;
    const at = placeOf(element, '#text');
    const path = segmentsOf(element.text)?.join('/');
    if (findings.attempt(at, () => parts.publisher.rulesFor(element)) || !path) return;
    const root = foundation.sourceRoot('rules-root', 'rules');
    const ownObjects = foundation.config.element
      .getChildren('publishable')
      .flatMap((one) => one.attribute('name') ?? []);
    const objectNames = [...BUILT_IN, ...ownObjects];
    const settings = { objectNames, repositories: parts.repositories, library: parts.forms.library };
    readPastMistakes(
      findings,
      at,
      (shown) => new Rules(new Expansion(shown.root(root), objectNames).of(path, element), settings),
    );
  }
}
