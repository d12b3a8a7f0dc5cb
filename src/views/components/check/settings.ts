import type { Findings } from '../../../check/findings.js';
import type { Place, Source } from '../../../errors/source.js';
import { didYouMean } from '../../../errors/suggest.js';
import { readXml } from '../../../xml/read-xml.js';
import { isTrue, placeOf } from '../../../xml/xml-element.js';
import type { Namespace } from '../lookup/namespace.js';
import type { PageFinder } from '../lookup/page-finder.js';
import type { Definition } from '../run/model.js';
import { noEffect } from './ignored.js';

const PACKAGE = 'org.apache.tapestry.';
const OF_COMPONENTS = ['jwcid-attribute-name', 'template-extension', 'template-encoding', 'default-binding-prefix'];
const OF_LIBRARIES = [...OF_COMPONENTS, 'page-class-packages', 'component-class-packages'];
const OF_APPLICATIONS = [...OF_LIBRARIES, 'home-page', 'visit-class', 'asset.dir', 'asset.URL'];

/** For each unsupported Tapestry setting, what to do instead. */
const INSTEAD = new Map([
  ['global-class', 'Declare a <service> in config.xml, and bind it with service:NAME.'],
  ['engine-class', 'Move its code to a global action or a service.'],
  ['messages-encoding', 'Save the messages as UTF-8.'],
  ['output-encoding', 'Write a <character-encoding-map> in config.xml.'],
  ['servlet-path', 'Write <base-path> in config.xml.'],
  ['accepted-locales', 'Write <locales> in config.xml.'],
  ['bean-class-packages', 'Give each bean the full name of its class.'],
]);

const withoutPackage = (key: string): string => (key.startsWith(PACKAGE) ? key.slice(PACKAGE.length) : key);
const placeIn = (source: Source, key: string): Place => ({
  source,
  offset: Math.max(source.text.indexOf(`"${key}"`), source.text.indexOf(`'${key}'`), 0),
});

/** Warns of the settings that have no effect. */
export class SettingsCheck {
  /** The keys that an `<inject type="meta">` reads. */
  readonly #injected = new Set<string>();
  readonly #unknown: { key: string; place: Place | undefined; known: readonly string[] }[] = [];

  constructor(
    private readonly finder: PageFinder,
    private readonly findings: Findings,
  ) {}

  checkDefinition({ specification }: Definition): void {
    const { injections, meta, place } = specification;
    for (const { type, object } of injections) if (type === 'meta') this.#injected.add(withoutPackage(object));
    if (place) for (const key of meta.keys()) this.#note(key, placeIn(place.source, key), OF_COMPONENTS);
  }

  /** Call it after the last definition. */
  finish(): void {
    const { settings, namespaces } = this.finder;
    for (const [key, place] of settings.settingPlaces) this.#note(key, place, OF_APPLICATIONS);
    for (const namespace of namespaces) this.#checkNamespace(namespace);
    for (const { key, place, known } of this.#unknown) {
      const name = withoutPackage(key);
      if (this.#injected.has(name)) continue;
      const hint = OF_APPLICATIONS.includes(name)
        ? 'Move it to config.xml or the .application.'
        : (INSTEAD.get(name) ?? didYouMean(name, known));
      this.#warn(`the setting "${key}"`, place, hint);
    }
  }

  #checkNamespace({ file, parent, specification }: Namespace): void {
    if (!file) return;
    const source = file.source();
    for (const key of specification.meta.keys())
      this.#note(key, placeIn(source, key), parent ? OF_LIBRARIES : OF_APPLICATIONS);
    const root = readXml(source);
    const engine = root.attribute('engine-class');
    const hint = engine?.match(/^org\.apache\.tapestry\.(engine|wml)\./) ? undefined : INSTEAD.get('engine-class');
    if (engine) this.#warn('"engine-class"', placeOf(root, 'engine-class'), hint);
    for (const extension of root.getChildren('extension')) {
      if (extension.attribute('name')?.startsWith(PACKAGE))
        this.#warn(`the extension "${extension.attribute('name')}"`, placeOf(extension));
      else if (isTrue(extension.attribute('immediate'))) this.#warn('"immediate"', placeOf(extension, 'immediate'));
    }
  }

  #note(key: string, place: Place | undefined, known: readonly string[]): void {
    if (!known.includes(withoutPackage(key))) this.#unknown.push({ key, place, known });
  }

  #warn(what: string, place: Place | undefined, hint?: string): void {
    this.findings.warn(noEffect('setting-ignored', what, place, hint));
  }
}
