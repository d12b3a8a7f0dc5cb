import type { TimeZone } from '../../java/formats/time-zones.js';
import { isOn } from '../../content/entries/flags.js';
import type { OldFolder } from '../old-folder.js';
import { asPrefix } from '../paths.js';
import { fieldsIn, listIn, lowerCased, merged, textIn, textsIn, settingAt, type Fields } from '../values.js';
import { timeZoneIn } from '../old-site.js';
import type { ImportContext } from '../context.js';

const ROOT_FILES = ['hugo', 'config'].flatMap((name) =>
  ['toml', 'yaml', 'yml', 'json'].map((type) => `${name}.${type}`),
);
const FOLDERS = ['config/_default/', 'config/production/'];

export const hasSettings = (folder: OldFolder): boolean =>
  ROOT_FILES.some(
    (file) =>
      folder.has(file) &&
      (file.startsWith('hugo') || folder.under('content/').length > 0 || /baseurl/i.test(folder.text(file))),
  ) || folder.under('config/_default/').length > 0;

/** `menus.fr.toml` holds `languages.fr.menus`, and may repeat its name as its only key. */
function settingsIn(folder: OldFolder, file: string): Fields {
  const data = lowerCased(fieldsIn(folder.data(file)));
  const [key = '', language] = file
    .replace(/^.*\/|\.\w+$/g, '')
    .toLowerCase()
    .split('.');
  const isWhole = key === 'hugo' || key === 'config' || Object.keys(data).join() === key;
  const settings = isWhole ? data : { [key]: data };
  return language ? { languages: { [language]: settings } } : settings;
}

/** A folder of the old site, and where its files stand in Hugo's `content`, `static` or `assets`. */
export interface Mount {
  readonly source: string;
  readonly target: string;
  readonly language?: string;
  readonly excluded?: string[];
}

/** Hugo's configuration for production. Keys are in lower case, since Hugo ignores their case. */
export class HugoSettings {
  readonly all: Fields;
  readonly defaultLanguage: string;
  /** Those that are built, with the default first. */
  readonly languages: string[];
  readonly disabledLanguages: string[];
  readonly themes: string[];
  readonly timeZone: TimeZone;

  constructor({ folder, report }: ImportContext) {
    const files = [
      ...ROOT_FILES.filter((file) => folder.has(file)).slice(0, 1),
      ...FOLDERS.flatMap((prefix) => folder.under(prefix).map((file) => prefix + file)),
    ].filter((file) => /\.(toml|ya?ml|json)$/.test(file));
    this.all = files.map((file) => settingsIn(folder, file)).reduce(merged, {});
    const named = Object.keys(fieldsIn(this.all.languages));
    const usual = named.length === 0 || named.includes('en') ? 'en' : (named[0] ?? 'en');
    this.defaultLanguage = textIn(this.all.defaultcontentlanguage)?.toLowerCase() ?? usual;
    const disabled = textsIn(this.all.disablelanguages).map((language) => language.toLowerCase());
    this.disabledLanguages = named.filter((name) => disabled.includes(name) || isOn(this.get('disabled', name)));
    this.languages = [...new Set([this.defaultLanguage, ...named])].filter(
      (name) => !this.disabledLanguages.includes(name),
    );
    this.themes = textsIn(this.all.theme).map((name) => asPrefix(textIn(this.all.themesdir) ?? 'themes', name));
    this.timeZone = timeZoneIn(this.get('timezone'), report);
  }

  /** A language's own value, or else the site's. */
  get(path: string, language = this.defaultLanguage): unknown {
    return settingAt(fieldsIn(this.all.languages)[language], path) ?? settingAt(this.all, path);
  }

  /** `kind` is one of Hugo's kinds of page, or `rss`. */
  isDisabled(kind: string, language?: string): boolean {
    return textsIn(this.get('disablekinds', language)).some((name) => name.toLowerCase() === kind);
  }

  prefixOf(language: string): string {
    return language !== this.defaultLanguage || isOn(this.all.defaultcontentlanguageinsubdir) ? `/${language}` : '';
  }

  /** The first to have a file wins. */
  mountsOf(kind: 'content' | 'static' | 'assets'): Mount[] {
    const declared = listIn(settingAt(this.all, 'module.mounts'))
      .map(fieldsIn)
      .filter(({ target }) => asPrefix(textIn(target) ?? '').startsWith(`${kind}/`))
      .map((mount) => ({
        source: asPrefix(textIn(mount.source) ?? ''),
        target: asPrefix(textIn(mount.target) ?? '').slice(kind.length + 1),
        language: (textIn(mount.lang) ?? textsIn(settingAt(mount, 'sites.matrix.languages'))[0])?.toLowerCase(),
        excluded: [
          ...textsIn(mount.excludefiles),
          ...textsIn(mount.files).flatMap((glob) => /^! (.*)/.exec(glob)?.[1] ?? []),
        ],
      }));
    const ofThemes = this.themes.map((theme) => ({ source: `${theme}${kind}/`, target: '' }));
    if (declared.length > 0) return [...declared, ...ofThemes];
    const key = kind === 'assets' ? 'assetdir' : `${kind}dir`;
    const foldersOf = (language: string): string[] =>
      textsIn(this.get(key, language) ?? kind)
        .map((name) => asPrefix(name))
        .reverse();
    const own = new Map<string, Mount>();
    for (const language of [...this.languages, ...this.disabledLanguages])
      for (const source of foldersOf(language)) if (!own.has(source)) own.set(source, { source, target: '', language });
    return [...own.values(), ...ofThemes];
  }
}
