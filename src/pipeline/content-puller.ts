import type { ActionRunner } from '../actions/action-runner.js';
import { repositoryNamed } from '../actions/site-context.js';
import { raw, type Markup } from '../core/escaping/markup.js';
import type { SiteFile } from '../core/files/site-file.js';
import { andThen, type MaybePromise } from '../core/maybe-promise.js';
import { segmentsOf } from '../core/paths.js';
import { locate, SiteError } from '../core/site-error.js';
import type { Source } from '../core/source.js';
import { ACTION_CALL } from '../core/xml/element-rule.js';
import { readXml } from '../core/xml/read-xml.js';
import { Vocabulary } from '../core/xml/vocabulary.js';
import { placeOf, type XmlElement } from '../core/xml/xml-element.js';
import { propertiesOf, type Properties } from '../pages/page-definition.js';
import { PROPERTY } from '../pages/page-rules.js';
import type { ContentRepository } from '../repositories/repository.js';
import type { Visit } from '../visit/visit.js';

const contentVocabulary = new Vocabulary({
  open: true,
  children: { property: PROPERTY, 'content-action': ACTION_CALL },
});

function readContentConfig(file: SiteFile): { properties: Properties; actions: XmlElement[] } {
  const element = contentVocabulary.check(readXml(file.source()));
  return { properties: propertiesOf(element), actions: element.getChildren('content-action') };
}

/** Brings content into a page: finds it, runs its actions, and runs it as a template. */
export class ContentPuller {
  constructor(
    readonly repositories: ReadonlyMap<string, ContentRepository>,
    private readonly actions: ActionRunner,
    private readonly merge: (source: Source, visit: Visit) => MaybePromise<Markup>,
  ) {}

  pull(repository: ContentRepository, path: string, visit: Visit, merged: boolean): MaybePromise<Markup> {
    return andThen(this.load(repository, path, visit), (source) =>
      merged ? this.merge(source, visit) : raw(source.text),
    );
  }

  load(repository: ContentRepository, path: string, visit: Visit): MaybePromise<Source> {
    const source = visit.locale.first(path, (name) => repository.read(name, visit.reads));
    if (!source) throw this.#missing(repository, path, visit);
    const config = repository.configFileOf(path, visit.reads)?.derive(readContentConfig);
    if (!config) return source;
    visit.pageState.addProperties(config.properties);
    if (config.actions.length > 0) visit.reads.volatile('content that has actions');
    return andThen(this.actions.runAll(config.actions, visit), () => {
      // The pipeline sees the outcome and drops this error; it only has to stop the template.
      if (visit.outcome) throw new SiteError('request-ended', 'a content action ended the request');
      return source;
    });
  }

  /** The value of the variable that a page's `<content>` element makes. */
  declared(element: XmlElement, visit: Visit): MaybePromise<Markup> {
    const failAtElement = (error: unknown): never => {
      throw locate(error, placeOf(element));
    };
    try {
      const [first = ''] = this.repositories.keys();
      const name = element.attribute('repository') ?? (this.repositories.has('content') ? 'content' : first);
      const path = element.attribute('path') ?? visit.page.path;
      const pulled = this.pull(repositoryNamed(this.repositories, name), path, visit, true);
      return pulled instanceof Promise ? pulled.catch(failAtElement) : pulled;
    } catch (error) {
      return failAtElement(error);
    }
  }

  #missing(repository: ContentRepository, path: string, visit: Visit): SiteError {
    const isOwnPath = `/${segmentsOf(path)?.join('/')}` === visit.path;
    if (!isOwnPath || !visit.route.match?.isShared) return repository.notFound(path);
    return new SiteError('page-not-found', `the repository "${repository.name}" has no ${path}`, { status: 404 });
  }
}
