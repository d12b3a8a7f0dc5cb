import type { Findings } from '../../../check/findings.js';
import { SiteError } from '../../../errors/site-error.js';
import type { Place, Source } from '../../../errors/source.js';
import { didYouMean } from '../../../errors/suggest.js';
import { readXml } from '../../../xml/read-xml.js';
import { isTrue, placeOf } from '../../../xml/xml-element.js';
import { Translator } from '../interaction/translator.js';
import { readValidatorBean, ValidatorBean } from '../interaction/validator-beans.js';
import { readValidatorList } from '../interaction/validator-list.js';
import { referencesOf } from '../load/bindings.js';
import { findClassNear } from '../lookup/find-class.js';
import type { Namespace, Origin } from '../lookup/namespace.js';
import type { PageFinder } from '../lookup/page-finder.js';
import { findBuiltInBean } from '../run/beans.js';
import type { Definition } from '../run/model.js';
import { literalsGivenTo } from './declarations.js';

/* Finds what is accepted, so that Tapestry's files load, and never read. */

const noEffect = (code: string, what: string, place: Place | undefined, hint?: string): SiteError =>
  new SiteError(code, `${what} has no effect`, { place, hint: hint || 'Remove it.' });

function* parameters({ placements }: Definition): Generator<SiteError> {
  for (const placement of placements.values()) {
    const { framework, name: type } = placement.definition;
    for (const [name, hint] of Object.entries(framework?.ignoredParameters ?? {})) {
      if (placement.isBound(name))
        yield noEffect('parameter-ignored', `the parameter "${name}" of ${type}`, placement.place, hint);
    }
  }
}

function* validatorProperty(bean: ValidatorBean, name: string, place: Place): Generator<SiteError> {
  const known = ValidatorBean.propertiesOf(bean);
  if (!known.includes(name))
    yield noEffect('setting-ignored', `the validator's property "${name}"`, place, didYouMean(name, known));
}

function* beanProperties({ specification, catalog }: Definition, origin: Origin): Generator<SiteError> {
  for (const { className, settings } of specification.beans) {
    const bean = findBuiltInBean(className, catalog)?.();
    if (!(bean instanceof ValidatorBean) || findClassNear(className, origin)) continue;
    for (const { name, place } of settings) yield* validatorProperty(bean, name, place);
  }
}

function* bindingSettings(definition: Definition): Generator<SiteError> {
  for (const { prefix, name: text, place } of referencesOf(definition)) {
    if (prefix === 'validator') {
      const bean = readValidatorBean(text);
      for (const name of Object.keys(bean)) yield* validatorProperty(bean, name, place);
    }
    for (const name of prefix === 'translator' ? new Translator(text).ignoredSettings : [])
      yield noEffect('setting-ignored', `the translator's setting "${name}"`, place);
  }
  for (const [text, place] of literalsGivenTo(/^Select$/, 'validators', definition)) {
    for (const { name } of readValidatorList(text).filter(({ name }) => name !== 'required' && !name.startsWith('$')))
      yield noEffect(
        'setting-ignored',
        `the validator "${name}" of a Select`,
        place,
        'Use "required", or a bean of your own.',
      );
  }
  for (const [text, place] of literalsGivenTo(/^DatePicker$/, 'translator', definition)) {
    if (/\bpattern\s*=/.test(text))
      yield noEffect(
        'setting-ignored',
        "the pattern of a DatePicker's translator",
        place,
        'Remove it, or use a TextField.',
      );
  }
}

export const ignoredIn = (definition: Definition, origin: Origin): SiteError[] => [
  ...parameters(definition),
  ...beanProperties(definition, origin),
  ...bindingSettings(definition),
];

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
