import { createHash, randomBytes } from 'node:crypto';
import type { RenderDependencies } from '../files/render-dependencies.js';
import { asSiteError, SiteError } from '../errors/site-error.js';
import {
  decodeData,
  emptyData,
  encodeData,
  isEmpty,
  sharedDataOf,
  type SessionSection,
  type SessionData,
} from './session-data.js';
import { saveChanges } from './save-changes.js';
import { SessionLock, type LockQueues } from './session-locks.js';
import type { SessionStore, StoredSession } from './session-store.js';
import { suppliedUrlsIn, updateSuppliedUrls } from './supplied-urls.js';
import { User, type UserDetails } from './user.js';

export interface SessionSettings {
  store: SessionStore;
  lockQueues: LockQueues;
  timeoutMilliseconds: number;
  /** Called with a session's data when it is invalidated or expires. */
  endListeners: Set<(data: SessionData) => void>;
}

const ID_FORMAT = /^[\w-]{32}$/;
const USER = 'access:user';
const REMEMBERED = 'access:remembered';
const REMEMBERED_SECONDS = 30 * 86_400;
const OWN_TIMEOUT = 'servlet:timeout';
/** An emptied session's record stays this long. Without it, a request still running would assume a log-out. */
const EMPTIED_MILLISECONDS = 60_000;

const newId = (): string => randomBytes(24).toString('base64url');

/** A public identifier: the id cannot be derived from it, and its length makes it invalid as an id. */
const nameOf = (id: string): string =>
  createHash('sha256').update(`session name\n${id}`).digest('hex').slice(0, 40).toUpperCase();

/** The session during one request: loaded on first read, saved if changed. */
export class SessionState {
  /** The user was put there during this request, and not read from the store. */
  isNewLogIn = false;
  /** The response has been sent, so no change would be saved. */
  isClosed = false;
  /** From the cookie. Accepted only if the store has it, which prevents session fixation. */
  readonly #claimedId: string | undefined;
  #stored: StoredSession | undefined;
  #data: SessionData | undefined;
  #failure: SiteError | undefined;
  #prefetching: Promise<void> | undefined;
  #prefetched: StoredSession | undefined;
  #lock: SessionLock | undefined;
  #wasEmpty = true;
  /** Until a value has been set or handed out, the data is shared with other requests, and known to be as stored. */
  #mayHaveChanged = false;
  #needsNewId = false;
  /** The id that a new or renewed session gets, once it has been needed. */
  #nextId: string | undefined;
  readonly #beforeSave: (() => void)[] = [];
  readonly #beforeEnd: (() => void)[] = [];
  readonly #ended: SessionData[] = [];

  constructor(
    /** Undefined where sessions are disabled. */
    private readonly settings: SessionSettings | undefined,
    cookie: string | undefined,
    private readonly dependencies: RenderDependencies,
  ) {
    this.#claimedId = settings && cookie !== undefined && ID_FORMAT.test(cookie) ? cookie : undefined;
  }

  /** Waits for the session's earlier writers. If that fails, the error is thrown when the session is first used. */
  async lock(): Promise<void> {
    if (!this.settings || this.#claimedId === undefined) return;
    const { store, lockQueues } = this.settings;
    this.#lock = new SessionLock(this.#claimedId, lockQueues, store.leases);
    try {
      await this.#lock.acquire();
    } catch (error) {
      this.#failure = asSiteError(error, 'session-unreadable');
    }
  }

  unlock(): void {
    this.#lock?.release();
  }

  /** An error is deferred until the session is used, so pages that do not need it still work. */
  prefetch(): Promise<void> {
    return (this.#prefetching ??= this.#prefetch());
  }

  async #prefetch(): Promise<void> {
    if (this.#claimedId === undefined || this.#failure) return;
    try {
      this.#prefetched = await this.settings?.store.load(this.#claimedId);
    } catch (error) {
      this.#failure = asSiteError(error);
    }
  }

  /** Whether the visitor came with a live session. */
  get existed(): boolean {
    this.#loaded();
    return !this.#wasEmpty;
  }

  /** The public identifier for site code. Undefined if sessions are disabled. */
  get name(): string | undefined {
    this.dependencies.personal('the session');
    this.#loaded();
    if (this.#stored && !this.#needsNewId) return this.claimedName;
    return this.settings && nameOf((this.#nextId ??= newId()));
  }

  /** The public identifier of the session in the cookie, whether or not it exists. */
  get claimedName(): string | undefined {
    this.dependencies.personal('the session');
    return this.#claimedId && nameOf(this.#claimedId);
  }

  /** When an earlier request last extended the expiry; undefined for a new session. */
  get renewedAt(): number | undefined {
    const timeout = this.timeoutMilliseconds;
    return this.#stored && !this.#wasEmpty && this.#ended.length === 0 ? this.#stored.expires - timeout : undefined;
  }

  get timeoutMilliseconds(): number {
    this.dependencies.personal('the session');
    return this.#timeoutOf(this.#loaded());
  }

  set timeoutMilliseconds(timeout: number) {
    this.set('state', OWN_TIMEOUT, timeout);
  }

  #timeoutOf({ state }: SessionData): number {
    if (state.has(REMEMBERED)) return Number(state.get(REMEMBERED)) * 1000;
    return (state.get(OWN_TIMEOUT) as number | undefined) ?? this.settings?.timeoutMilliseconds ?? 0;
  }

  /** The data that the request came with. */
  get storedBytes(): Buffer | undefined {
    this.#loaded();
    return this.#stored?.data;
  }

  /** Who has logged in, not to be changed. Asking does not make the page personal, so that strangers can share it. */
  get user(): UserDetails | undefined {
    return this.#loaded().state.get(USER) as UserDetails | undefined;
  }

  set user(details: UserDetails | undefined) {
    this.set('state', USER, details);
    this.isNewLogIn = true;
  }

  /** The user as site code gets it. A list or an object among its details may be changed in place, as any value may. */
  userForSiteCode(): User | null {
    const details = this.user;
    if (!details) return null;
    // A User has its own copy of the roles.
    const holdsObjects = Object.keys(details).some(
      (name) => name !== 'roles' && typeof details[name] === 'object' && details[name] !== null,
    );
    return new User(holdsObjects ? (this.#changeable().state.get(USER) as UserDetails) : details);
  }

  /** Makes the session outlast the browser and the site's usual timeout, or stop doing so. */
  remember(isRemembered: boolean): void {
    this.set('state', REMEMBERED, isRemembered ? REMEMBERED_SECONDS : undefined);
  }

  /** The `Max-Age` of the session's cookie. Without one, the browser drops it when it closes. */
  get cookieSeconds(): number | undefined {
    return this.#data?.state.get(REMEMBERED) as number | undefined;
  }

  get(section: SessionSection, name: string): unknown {
    this.dependencies.personal(`session:${name}`);
    return this.#changeable()[section].get(name);
  }

  /** The values under a name in every section, if any, for a cache key. Unlike `get`, it does not make the page personal. */
  peek(name: string): unknown[] | undefined {
    const values = Object.values(this.#loaded()).map((section) => section.get(name));
    return values.some((value) => value !== undefined) ? values : undefined;
  }

  namesIn(section: SessionSection): string[] {
    this.dependencies.personal('the session');
    return [...this.#loaded()[section].keys()];
  }

  /** Null or undefined removes the value. */
  set(section: SessionSection, name: string, value: unknown): void {
    this.dependencies.personal('the session');
    if (value === undefined || value === null) this.#changeable()[section].delete(name);
    else if (this.settings) this.#changeable()[section].set(name, value);
    else throw new SiteError('session-disabled', `"${name}" cannot be stored: <disable-session> covers this path`);
  }

  renew({ keepData }: { keepData: boolean }): void {
    this.dependencies.personal('the session');
    const data = this.#changeable();
    this.#needsNewId = true;
    this.#nextId = undefined;
    if (keepData || !this.settings) return;
    for (const prepare of this.#beforeEnd) prepare();
    this.#ended.push(data);
    this.#data = emptyData();
  }

  /** The session's data, encoded, if this request has made it or given it a new id. */
  get issuedData(): Buffer | undefined {
    return this.#data && (!this.#stored || this.#needsNewId) && !isEmpty(this.#data)
      ? encodeData(this.#data)
      : undefined;
  }

  /** Starts a session that is a copy of what `issuedData` gave to another request. */
  startFrom(issuedData: Buffer): void {
    this.renew({ keepData: true });
    // That request has ended the session in the cookie, if there was one.
    this.#stored = undefined;
    this.#data = decodeData(issuedData);
  }

  /** Gives a stored session a new id if this request has changed it. */
  renewIfChanged(): void {
    this.#prepareToSave();
    if (this.#data && this.#stored && !encodeData(this.#data).equals(this.#stored.data)) this.#needsNewId = true;
  }

  /** The addresses that earlier requests supplied and site code stored. */
  get suppliedUrls(): string[] {
    return this.#stored ? suppliedUrlsIn(sharedDataOf(this.#stored.data)) : [];
  }

  /** `supplied` gives this request's addresses. It is called only if the session may have changed. */
  noteSuppliedUrls(supplied: () => readonly string[]): void {
    this.#prepareToSave();
    if (this.#data && this.#mayHaveChanged) updateSuppliedUrls(this.#data, supplied());
  }

  /** `prepare` runs when this request invalidates the session, while its data is still there. */
  beforeEnd(prepare: () => void): void {
    this.#beforeEnd.push(prepare);
  }

  /** `prepare` can store what the request has changed in place. */
  beforeSave(prepare: () => void): void {
    this.#beforeSave.push(prepare);
  }

  /** Stores what the request has changed in place. */
  #prepareToSave(): void {
    for (const prepare of this.#beforeSave.splice(0)) prepare();
  }

  /** Returns the cookie's new value: an id, an empty string to remove it, or undefined to leave it. */
  async save(): Promise<string | undefined> {
    this.#prepareToSave();
    if (!this.settings || (!this.#data && this.#claimedId === undefined) || this.#failure) return undefined;
    // The session was prepared but never used. Skip renewal, so that a store failure cannot fail this page.
    if ((this.#prefetching || this.#lock) && !this.#data) return undefined;
    const { store, endListeners } = this.settings;
    const data = this.#loaded();
    const [id, stored] = [this.#claimedId, this.#stored];
    if (id !== undefined && stored) {
      if (this.#ended.length === 0) return this.#saveStored(store, id, stored, data);
      // A log-out must hold even if what was stored after it cannot be saved.
      await store.remove(id);
    }
    for (const ended of this.#ended.splice(0)) for (const listener of endListeners) listener(ended);
    if (isEmpty(data)) return stored && '';
    await store.create((this.#nextId ??= newId()), this.#toStore(data));
    return this.#nextId;
  }

  /** Moves the expiry of a session that has not changed, once a tenth of its time has passed. */
  async #extend(store: SessionStore, id: string, loaded: StoredSession, data: SessionData): Promise<undefined> {
    const extended = this.#toStore(data, loaded.data);
    const isDue = !this.#wasEmpty && extended.expires - loaded.expires > this.#timeoutOf(data) / 10;
    if (isDue) await store.replace(id, loaded.data, extended);
  }

  async #saveStored(
    store: SessionStore,
    id: string,
    loaded: StoredSession,
    data: SessionData,
  ): Promise<string | undefined> {
    const bytes = this.#mayHaveChanged ? encodeData(data) : loaded.data;
    // Comparing bytes also catches a stored list or object that was changed in place.
    if (!this.#needsNewId && bytes.equals(loaded.data)) return this.#extend(store, id, loaded, data);
    return saveChanges(store, {
      id,
      nextId: this.#needsNewId ? (this.#nextId ??= newId()) : undefined,
      loaded: loaded.data,
      wasEmpty: this.#wasEmpty,
      changed: { data, bytes },
      lock: this.#lock,
      toStore: (merged, encoded) => this.#toStore(merged, encoded),
    });
  }

  #toStore(data: SessionData, encoded = encodeData(data)): StoredSession {
    const lifetime = Math.min(this.#timeoutOf(data), isEmpty(data) ? EMPTIED_MILLISECONDS : Infinity);
    return { data: encoded, expires: Date.now() + lifetime };
  }

  #changeable(): SessionData {
    const data = this.#loaded();
    const stored = this.#mayHaveChanged ? undefined : this.#stored;
    this.#mayHaveChanged = true;
    return stored ? (this.#data = decodeData(stored.data)) : data;
  }

  #loaded(): SessionData {
    if (this.#failure) throw this.#failure.copy();
    if (this.#data) return this.#data;
    try {
      if (this.#prefetching) return this.#accept(this.#prefetched);
      if (!this.settings || this.#claimedId === undefined) return this.#accept(undefined);
      const { store } = this.settings;
      if (!store.loadSync) throw new Error('a remote session must be prefetched');
      return this.#accept(store.loadSync(this.#claimedId));
    } catch (error) {
      this.#failure = asSiteError(error, 'session-unreadable');
      return this.#loaded();
    }
  }

  #accept(stored: StoredSession | undefined): SessionData {
    this.#data = stored ? sharedDataOf(stored.data) : emptyData();
    this.#stored = stored;
    this.#wasEmpty = isEmpty(this.#data);
    return this.#data;
  }
}
