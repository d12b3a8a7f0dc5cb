import type { Audience } from '../access/audience.js';
import { ALIAS_KEYS } from '../content/addresses/url-rules.js';
import type { Document } from '../content/entries/document.js';
import { writtenAudienceOf } from '../content/entries/entry-audience.js';
import { isInDrafts, pagePathOf } from '../content/entries/kinds.js';
import { folderOf } from '../content/links/url-paths.js';

import { storedTextOf, writtenValueOf } from '../content/writing/stored-text.js';
import { fieldMarkup } from '../forms/field-markup.js';
import { clockText } from '../forms/field-text.js';
import type { Field } from '../forms/field.js';
import type { FormMessages } from '../forms/form-messages.js';
import { readDateTime } from '../forms/read-time.js';
import { calendarDayOf, wallClockOf } from '../java/formats/time-zones.js';
import { nameSuffixOf, withNameSuffix, type Locale } from '../locales/locale.js';
import { suffixOf, withoutSuffix } from '../urls/paths.js';
import { takenAddressOf } from './addresses.js';
import { checkPlace, checkText, conflict, nameFor, partsOfPath, store } from './changes.js';
import type { EntryForm, EntryTarget, ShownField, Status } from './editor.js';
import { foldersOf } from './entry-list.js';
import { entryFieldsOf, isChanged, typedValuesOf, setValue, usualFieldsOf, type EntryField } from './fields.js';
import { editedBody, shownBodyOf } from './lines.js';
import { previewOf, refuseFailingShortcodes } from './preview.js';
import { Refused } from './refusal.js';
import { sectionWith } from './sections.js';
import { keysFor, setStatus, statusOf } from './status.js';
import { languageNameOf, titleOf, versionOf, type Workspace } from './workspace.js';

const MAX_NAMESAKES = 50;

/** What a form starts from. */
interface Start {
  /** Undefined until a new entry has a title. */
  readonly path: string | undefined;
  readonly folder: string;
  /** What is stored at `path`. */
  readonly stored: Document | undefined;
  /** What the form shows at first: the stored entry, the one being translated, or one that was deleted meanwhile. */
  readonly base: Document | undefined;
  /** The page's entries in all languages. */
  readonly siblings: Document[];
  readonly folders: string[];
  /** The key with which the page's definition lets an entry choose its template. */
  readonly templateKey: string | undefined;
}

function pathInLanguage({ repository }: Workspace, path: string, locale: Locale): string {
  const plain = `${withoutSuffix(repository.catalog.pageOf(path))}.${suffixOf(path)}`;
  return locale === repository.settings.locales.default ? plain : withNameSuffix(plain, nameSuffixOf(locale.tag));
}

async function startOf(workspace: Workspace, target: EntryTarget): Promise<Omit<Start, 'templateKey'>> {
  const { repository, exchange, parts } = workspace;
  if (!target.path) {
    const folders = await foldersOf(workspace);
    const folder = folders.find((one) => one === target.folder) ?? folders[0]!;
    return { path: undefined, stored: undefined, base: undefined, siblings: [], folder, folders };
  }
  const found = await workspace.find(target.path);
  const siblings = await workspace.entriesOfPage(target.path);
  const common = { siblings, folder: folderOf(target.path), folders: [] };
  if (!found) {
    // It was deleted or renamed while it was open, and what was typed must not be lost.
    if (!exchange.posted?.get('_version')?.[0] || target.language) throw new Refused('missing');
    const last = parts.history.find(repository.name, target.path);
    const base = await workspace.readable(last);
    if (last ? !base : !(await workspace.wouldPassGuards(workspace.unstored(target.path, ''))))
      throw new Refused('missing');
    for (const sibling of siblings) await workspace.require(sibling.path);
    return { ...common, path: target.path, stored: undefined, base };
  }
  if (!target.language) return { ...common, path: found.path, stored: found, base: found };
  const locale = repository.settings.locales.all.find(({ tag }) => tag === target.language);
  if (!locale) throw new Refused('missing');
  const path =
    siblings.find((one) => workspace.localeOf(one.path) === locale)?.path ??
    pathInLanguage(workspace, found.path, locale);
  const stored = await workspace.find(path);
  return { ...common, path, stored, base: stored ?? found };
}

export async function openEntry(workspace: Workspace, target: EntryTarget): Promise<EntryForm> {
  const { site, repository } = workspace;
  const start = await startOf(workspace, target);
  const route = await site.routes.find(repository.ownUrlOf(pagePathOf(start.path ?? `${start.folder}new.md`)));
  const { match } = start.stored ? await site.routes.find(workspace.urlOf(start.stored)) : route;
  const definition = match && !match.viewPage ? site.routes.settings.pages.definitionOf(match.file) : undefined;
  return new OpenEntry(workspace, { ...start, templateKey: definition?.templateKey });
}

class OpenEntry implements EntryForm {
  errors: Record<string, string> = {};
  readonly #workspace: Workspace;
  readonly #start: Start;
  readonly #wording: FormMessages;
  readonly #fields: EntryField[];
  /** What the form that `<editor form>` names asks of the body. */
  readonly #bodyField: Field | undefined;
  /** What a translation inherits. */
  readonly #original: Audience;
  readonly #audience: Audience;
  readonly #defaults = new Map<string, string[]>();

  constructor(workspace: Workspace, start: Start) {
    const { site, exchange, sections, repository } = workspace;
    const { timeZone, locales } = repository.settings;
    this.#workspace = workspace;
    this.#start = start;
    this.#wording = site.forms.formMessagesFor(exchange);
    const original = start.siblings.find(
      ({ path }) => path !== start.path && workspace.localeOf(path) === locales.default,
    );
    this.#original = original ? writtenAudienceOf(original, timeZone) : {};
    this.#audience = { ...this.#original, ...(start.base && writtenAudienceOf(start.base, timeZone)) };
    const form = sectionWith(sections, start.path ?? start.folder)?.form;
    const data = this.#data();
    const fields = form ? site.forms.library.require(form).fields : usualFieldsOf(data, !start.base, timeZone);
    const reserved = [start.templateKey ?? [], this.#storedPublishAt ? 'publishDate' : []].flat();
    this.#fields = entryFieldsOf(fields, data, reserved, this.#wording);
    this.#bodyField = form ? fields.find(({ name }) => name === 'body') : undefined;
    const date = start.base
      ? undefined
      : this.#fields.find(({ field }) => field.name === 'date' && field.type === 'date');
    if (date) this.#defaults.set('date', [String(calendarDayOf(new Date(), timeZone))]);
  }

  get isNew(): boolean {
    return !this.#start.stored;
  }

  get path(): string | null {
    return this.#start.path ?? null;
  }

  get title(): string {
    return this.#start.base ? titleOf(this.#start.base) : '';
  }

  get url(): string | null {
    return this.#start.stored ? this.#workspace.urlOf(this.#start.stored) : null;
  }

  get status(): Status {
    return this.isNew ? 'draft' : statusOf(this.#audience);
  }

  get isMarkdown(): boolean {
    return this.#start.base?.kind !== 'html';
  }

  get version(): string {
    return this.#posted('_version') ?? versionOf(this.#start.stored);
  }

  get fields(): ShownField[] {
    return this.#fields.map((entryField, index) => {
      const { field, accept, separator } = entryField;
      const [typed, error] = [this.#typed(entryField), this.errors[field.name]];
      const shown = { field, id: `field-${index}`, typed, error, isPreset: !this.#isPosted, wording: this.#wording };
      return { name: field.name, accept, hasCommas: separator === ', ', markup: fieldMarkup(shown) };
    });
  }

  get body(): string {
    return shownBodyOf(this.#posted('body') ?? this.#start.base?.body ?? '');
  }

  get publishAt(): string {
    return this.#posted('_publishAt') ?? this.#storedPublishAt;
  }

  get #storedPublishAt(): string {
    const { from = 0 } = this.#audience;
    return from > Date.now()
      ? clockText('datetime', wallClockOf(new Date(from), this.#wording.timeZone)).slice(0, 16)
      : '';
  }

  get folder(): string {
    return this.#start.folder;
  }

  get folders(): string[] {
    return this.#start.folders;
  }

  get name(): string {
    return this.path ? partsOfPath(this.#workspace, this.path)[1] : '';
  }

  get languages(): EntryForm['languages'] {
    const workspace = this.#workspace;
    const { all } = workspace.repository.settings.locales;
    const { path, base, siblings } = this.#start;
    if (!path || !base || all.length === 1) return [];
    return all.map((locale) => {
      const found = siblings.find((one) => workspace.localeOf(one.path) === locale);
      const isCurrent = workspace.localeOf(path) === locale;
      return {
        tag: locale.tag,
        name: languageNameOf(workspace, locale),
        path: (found ?? base).path,
        exists: Boolean(found),
        isCurrent,
      };
    });
  }

  save(replaced?: string | null): Promise<string> {
    const workspace = this.#workspace;
    const { stored, base, siblings } = this.#start;
    return workspace.parts.inTurn(async () => {
      const fresh = await this.#edited(true);
      const { text } = fresh.stored.source;
      // The same save may come twice, if its first reply was lost.
      if (text === (stored ?? (await workspace.read(fresh.path)))?.stored.source.text) return fresh.path;
      if (![this.#posted('_version'), replaced].includes(versionOf(stored))) throw conflict(stored, text);
      await checkText(workspace, base, fresh);
      await checkPlace(workspace, stored ?? siblings[0], fresh);
      await refuseFailingShortcodes(workspace, stored, fresh);
      await store(workspace, stored, fresh, stored ? 'edited' : 'created');
      return fresh.path;
    });
  }

  async preview(): Promise<string> {
    const { stored, base } = this.#start;
    const fresh = await this.#edited(false);
    await checkText(this.#workspace, base, fresh);
    return previewOf(this.#workspace, stored, fresh);
  }

  get #isPosted(): boolean {
    return this.#workspace.exchange.posted !== undefined;
  }

  #posted(name: string): string | undefined {
    return this.#workspace.exchange.posted?.get(name)?.[0];
  }

  /** A browser sends nothing for an unticked box or an empty list. Any other field that is missing is unchanged. */
  #typed({ field, shown }: EntryField): string[] {
    const sent = this.#workspace.exchange.posted?.get(field.name);
    const isEmptied = this.#isPosted && (field.type === 'boolean' || (field.type === 'choice' && field.isMultiple));
    return sent ?? (isEmptied ? [] : (this.#defaults.get(field.name) ?? shown));
  }

  /** A copy of the front matter and the body. */
  #data(): Record<string, unknown> {
    const { base, path } = this.#start;
    const data = base ? (writtenValueOf(base) as Record<string, unknown>) : {};
    if (base?.path !== path) for (const key of ALIAS_KEYS.flatMap((name) => keysFor(data, name))) delete data[key];
    return data;
  }

  /** The entry as it was posted. A preview passes over the fields that are wrong. */
  async #edited(isSaved: boolean): Promise<Document> {
    const workspace = this.#workspace;
    const { base, folder, path } = this.#start;
    const data = this.#data();
    const typed = new Map(this.#fields.map((one) => [one.field.name, typedValuesOf(one, this.#typed(one))]));
    typed.set('body', [this.body]);
    const fields = [...this.#fields.map(({ field }) => field), ...(this.#bodyField ? [this.#bodyField] : [])];
    const definition = workspace.site.forms.library.define(fields.map(({ element }) => element));
    const { values, errors } = await definition.check((name) => typed.get(name) ?? [], this.#wording);
    for (const entryField of this.#fields) {
      const field = definition.find(entryField.field.name)!;
      const isLeft = !isChanged(entryField, this.#typed(entryField));
      // What a programmer wrote is not the writer's to mend.
      if (isLeft && entryField.shown.some(Boolean)) errors.delete(field.name);
      if (!isLeft && values.has(field)) setValue(data, entryField, values.get(field));
    }
    if (isSaved) this.errors = Object.fromEntries(errors);
    if (isSaved && errors.size > 0) throw new Refused('fields', this.errors.body ?? '');
    if (isSaved) this.#setStatus(data);
    data.body = editedBody(base?.body ?? '\n', this.body, base?.stored.source.text ?? '');
    const text = storedTextOf(path ?? 'new.md', data, base, this.#wording.timeZone);
    return path ? workspace.unstored(path, text) : this.#named(folder, typed.get('title')?.[0] ?? '', text);
  }

  /** A time that was typed counts whichever button is pressed, so that nothing goes out early by mistake. */
  #setStatus(data: Record<string, unknown>): void {
    const button = this.#posted('_do') ?? 'save';
    const isDraft = button === 'draft' || (this.status === 'draft' && !['publish', 'schedule', 'now'].includes(button));
    if (!isDraft && isInDrafts(this.path ?? `${this.folder}new.md`)) throw new Refused('drafts');
    const isUntimed = this.publishAt === '' && button !== 'schedule';
    const isLeft = this.publishAt === this.#storedPublishAt && this.publishAt !== '';
    const isAtOnce = button === 'now' || (button === 'publish' && isUntimed);
    const due = isAtOnce ? null : isUntimed || isLeft ? undefined : this.#dueDate();
    setStatus(data, this.#audience, { isDraft, due }, this.#original);
  }

  #dueDate(): Date {
    const { locale, timeZone } = this.#wording;
    const due = readDateTime(this.publishAt, locale, timeZone);
    if (due instanceof Date && due.getTime() > Date.now()) return due;
    throw new Refused('when');
  }

  /** A new entry is named after its title, with a number if that address is taken. */
  async #named(folder: string, title: string, text: string): Promise<Document> {
    const workspace = this.#workspace;
    const name = nameFor(title) || 'entry';
    for (let number = name === 'index' ? 2 : 1; number <= MAX_NAMESAKES; number++) {
      const fresh = workspace.unstored(`${folder}${name}${number > 1 ? `-${number}` : ''}.md`, text);
      const isRepeated = (await workspace.read(fresh.path))?.stored.source.text === text;
      if (isRepeated || (await takenAddressOf(workspace, undefined, fresh)) === undefined) return fresh;
    }
    throw new Refused('taken', `/${folder}${name}`);
  }
}
