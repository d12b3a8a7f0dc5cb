// What actions get as `editor`. The pages in site/ are written with this and nothing else.
import type { Upload } from '../forms/upload.js';
import type { Markup } from '../views/escaping/markup.js';

export type Status = 'published' | 'draft' | 'scheduled' | 'expired';

export interface ListedEntry {
  readonly path: string;
  readonly title: string;
  readonly status: Status;
  readonly date: Date | null;
  /** The name of the language, for a translation. */
  readonly language: string | null;
}

export interface EntryList {
  readonly entries: ListedEntry[];
  readonly total: number;
  readonly page: number;
  readonly pages: number;
  /** How many of the matches have each status, whichever was asked for. */
  readonly counts: Record<Status | 'all', number>;
  readonly folders: string[];
}

export interface ShownField {
  readonly name: string;
  /** The label, the control and any error. */
  readonly markup: Markup;
  /** The types of file that it may name, if it names one. */
  readonly accept: string | null;
  /** It holds a list, with commas between the items. */
  readonly hasCommas: boolean;
}

/** Which entry a form is for: a stored one, its translation into `language`, or with no `path` a new one. */
export interface EntryTarget {
  path?: string | null;
  language?: string | null;
  folder?: string | null;
}

/** An entry's form, with what the request has posted to it. */
export interface EntryForm {
  readonly isNew: boolean;
  /** Null for a new entry that is no translation. */
  readonly path: string | null;
  readonly title: string;
  readonly url: string | null;
  readonly status: Status;
  readonly isMarkdown: boolean;
  /** Names the stored text. A save must post it back as `_version`. */
  readonly version: string;
  readonly fields: ShownField[];
  readonly body: string;
  /** When it is to be published, on the site's clock. */
  readonly publishAt: string;
  readonly folder: string;
  /** Where a new entry may go. */
  readonly folders: string[];
  /** The part of the path that `rename` changes. */
  readonly name: string;
  readonly languages: { tag: string; name: string; path: string; exists: boolean; isCurrent: boolean }[];
  /** By the name of the field. */
  readonly errors: Record<string, string>;
  /** Gives the entry's path. `replaced` is the version of a conflict, which the writer has seen and overwrites. */
  save(replaced?: string | null): Promise<string>;
  /** The page that the posted text would give. Nothing is stored. */
  preview(): Promise<string>;
}

export interface Version {
  readonly id: number;
  readonly time: Date;
  /** Null for a change that was not made in the editor. */
  readonly author: string | null;
  readonly change: 'found' | 'created' | 'edited' | 'renamed' | 'deleted' | 'restored';
}

/** A line of a comparison. A `gap` stands for unchanged lines that are left out. */
export interface ComparedLine {
  readonly kind: 'same' | 'added' | 'removed' | 'gap';
  readonly parts: { text: string; isChanged: boolean }[];
}

/** What a method throws when it will not do something. The message `edit.refused.<reason>` says why. */
export interface Refusal extends Error {
  readonly reason: string;
  readonly values: readonly string[];
  readonly status: number;
  /** Set if the entry has changed since it was opened. */
  readonly conflict?: { version: string; theirs: string; mine: string };
}

/** The entries of one repository that the request's user may edit. To the methods, any other does not exist. */
export interface EditedRepository {
  readonly name: string;
  /** The suffixes of the files that `upload` takes. */
  readonly accept: string;
  list(query: Partial<Record<'search' | 'status' | 'folder' | 'page', string | null>>): Promise<EntryList>;
  open(target: EntryTarget): Promise<EntryForm>;
  /** Gives the new path. Translations move too. */
  rename(path: string, name: string, version: string): Promise<string>;
  remove(path: string, version: string): Promise<void>;
  /** Newest first. `version` is empty once the entry has been deleted. */
  history(path: string): Promise<{ title: string; version: string; versions: Version[] }>;
  textOf(path: string, id: number): Promise<string>;
  restore(path: string, id: number, version: string): Promise<void>;
  deleted(): Promise<(Version & { path: string; title: string })[]>;
  /** Stores a picture or a download in a folder, and gives what an entry in that folder links to it by. */
  upload(folder: string, file: Upload): Promise<{ link: string; isPicture: boolean }>;
  /** An uploaded file, which the site itself serves only once a saved entry uses it. */
  uploaded(path: string): Promise<Uint8Array>;
}

/**
 * Edits content on behalf of the request's user, within what the site's `<editor>` elements give that user's roles.
 *
 * @example const { entries } = await editor.repository('content').list({ status: 'draft' });
 */
export interface Editor {
  /** Empty for someone who is no editor. */
  readonly repositories: string[];
  /** The first, unless one is named. */
  repository(name?: string | null): EditedRepository;
  isRefusal(error: unknown): error is Refusal;
  compare(before: string, after: string): ComparedLine[];
}
