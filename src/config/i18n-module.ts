import { readdirSync } from 'node:fs';
import path from 'node:path';
import { realPathOf } from '../files/site-files.js';
import { SiteError } from '../errors/site-error.js';
import { readXml } from '../xml/read-xml.js';
import { descendantsOf, placeOf, type XmlElement } from '../xml/xml-element.js';
import { i18nModuleIn } from './java-settings.js';
import type { SiteConfig } from './site-config.js';

const DEFAULT_BUNDLES = ['WEB-INF/localization/messages', 'WEB-INF/classes/messages'];

/** The base names of Spring's `messageSource` bean, from which the module read its texts. */
function springBundles(config: SiteConfig): string[] {
  const file = config.consult(config.resolve('WEB-INF/applicationContext.xml'));
  let beans: XmlElement[] = [];
  try {
    if (file) beans = readXml(file.source()).getChildren('bean');
  } catch {
    // The file only serves to improve a hint.
  }
  return beans
    .filter((bean) => bean.attribute('id') === 'messageSource')
    .flatMap((bean) => bean.getChildren('property'))
    .filter((property) => property.attribute('name')?.startsWith('basename'))
    .flatMap(descendantsOf)
    .flatMap((element) => element.attribute('value') || element.text || [])
    .flatMap((name) => {
      const plain = name.replace(/^(classpath:)?\/?/, '');
      return [plain, `WEB-INF/classes/${plain.replaceAll('.', '/')}`];
    });
}

/** The language of each of a bundle's files. The one without a language counts as English. */
function languagesOf(bundle: string, config: SiteConfig): string[] {
  const folder = realPathOf(config.resolve(path.dirname(bundle)));
  const tags = (folder ? readdirSync(folder).sort() : []).flatMap((name) => {
    const [, base, tag = 'en'] = /^(.*?)(?:_([a-z]{2,3}(?:_[A-Z]{2})?))?\.properties$/.exec(name) ?? [];
    return base === path.basename(bundle) ? tag.replace('_', '-') : [];
  });
  return [...new Set(tags)];
}

function adviceFor(config: SiteConfig): string {
  const bundles = [...springBundles(config), ...DEFAULT_BUNDLES];
  const bundle = bundles.find((name) => languagesOf(name, config).length > 0);
  const [first = 'en', ...others] = bundle ? languagesOf(bundle, config) : [];
  const lacks = (name: string): boolean => !config.element.getChild(name);
  const lines = [
    bundle && lacks('message-root') && `<message-root>${path.dirname(bundle)}</message-root>`,
    lacks('locales') && `<locales default="${first}">${[first, ...others].join(' ')}</locales>`,
  ].filter(Boolean);
  const name = path.basename(bundle ?? 'messages');
  const advice = [
    lines.length > 0 && `Add to the configuration:\n${lines.join('\n')}`,
    name !== 'messages' && lacks('message-root') && `Rename the files ${name}*.properties to messages*.properties.`,
    !bundle && lacks('message-root') && 'Keep the texts in messages/, or name their folder in <message-root>.',
  ].filter(Boolean);
  return advice.join('\n');
}

/** Says what a site that names JPublish's I18n module still has to configure. */
export function i18nWarnings(config: SiteConfig): SiteError[] {
  const module = i18nModuleIn(config.element);
  const hint = module && adviceFor(config);
  if (!hint) return [];
  const message = "the I18n module's Spring settings are ignored: $i18n reads the site's own messages";
  return [new SiteError('java-setting-ignored', message, { place: placeOf(module), hint })];
}
