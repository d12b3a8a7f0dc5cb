import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { domainToASCII } from 'node:url';
import { currentDryRun } from '../access/dry-run.js';
import { SiteError } from '../errors/site-error.js';
import { isEmailAddress } from '../forms/form-schema.js';
import type { AccountRow, AccountStore } from './account-store.js';
import {
  hashPassword,
  MAX_PASSWORD_LENGTH,
  problemWithPassword,
  verifyPassword,
  type PasswordProblem,
} from './passwords.js';

/**
 * A person's account. It has no secret in it.
 *
 * @example const greeting = (account: Account) => `Dear ${account.name || account.email}`;
 */
export type Account = {
  id: string;
  email: string;
  /** Empty until the person gives one. */
  name: string;
  roles: string[];
  disabled: boolean;
  /** False for someone who was invited and has not chosen a password yet. */
  hasPassword: boolean;
  created: Date;
  /** Changes with the password, and when the account is disabled. A session with an older stamp has ended. */
  accountStamp: string;
};

export interface AccountChanges {
  email?: string;
  name?: string | null;
  roles?: readonly string[];
  disabled?: boolean;
  password?: string;
}

export interface AccountQuery {
  role?: string;
  /** A part of the address, the name or a role, in any letter case. */
  search?: string;
  offset?: number;
  limit?: number;
}

/** Whom a token was made for. An address that has no account yet has no `account`. */
export interface TokenHolder {
  email: string;
  account: Account | null;
}

export interface AccountSettings {
  allowsSignUp: boolean;
  minPasswordLength: number;
  siteName: string | undefined;
}

/** RFC 5321, section 4.5.3.1. */
const MAX_EMAIL_LENGTH = 254;
const ROLE = /^[^\s,\p{C}]+$/u;

const invalid = (message: string): SiteError => new SiteError('invalid-account', message);
const newSecret = (): string => randomBytes(32).toString('base64url');
/** A token is too long to guess, so a fast hash is enough. */
const hashOf = (token: string): string => createHash('sha256').update(token).digest('hex');

/** The same for every spelling of an address. Undefined for what is not one. */
function keyOf(email: unknown): string | undefined {
  const address = typeof email === 'string' ? email.trim() : '';
  if (address.length > MAX_EMAIL_LENGTH || !isEmailAddress(address)) return undefined;
  return address.toLowerCase().replace(/[^@]+$/, domainToASCII);
}

const accountOf = (row: AccountRow): Account => ({
  id: row.id,
  email: row.email,
  name: row.name,
  roles: JSON.parse(row.roles) as string[],
  disabled: Number(row.disabled) === 1,
  hasPassword: row.password_hash !== '',
  created: new Date(Number(row.created)),
  accountStamp: row.stamp,
});

/**
 * An action's `accounts`.
 *
 * @example const captains = await accounts.list({ role: 'captain' });
 */
export class Accounts {
  readonly allowsSignUp: boolean;
  readonly minPasswordLength: number;
  /** @internal Runs the site's `<account-deletion-action>`s. */
  beforeRemoval: ((account: Account) => Promise<void>) | undefined;
  readonly #siteName: string;
  readonly #store: AccountStore;

  /** @internal */
  constructor(store: AccountStore, settings: AccountSettings) {
    this.#store = store;
    this.#siteName = settings.siteName ?? '';
    this.allowsSignUp = settings.allowsSignUp;
    this.minPasswordLength = settings.minPasswordLength;
  }

  async get(id: string | number): Promise<Account | null> {
    const row = /^[\w-]+$/.test(String(id)) && (await this.#store.find('id', String(id)));
    return row ? accountOf(row) : null;
  }

  async find(email: string): Promise<Account | null> {
    const row = await this.#rowFor(email);
    return row ? accountOf(row) : null;
  }

  /** In the order of their addresses. */
  async list({ role, search = '', offset = 0, limit = Infinity }: AccountQuery = {}): Promise<Account[]> {
    const words = search.toLowerCase();
    // SQLite knows the case of ASCII letters only, so the rows are compared here.
    const fits = ({ email, name, roles }: Account): boolean =>
      (role === undefined || roles.includes(role)) &&
      [email, name, ...roles].some((text) => text.toLowerCase().includes(words));
    let passed = role === undefined && words === '' ? offset : 0;
    const found: Account[] = [];
    for await (const row of this.#store.rowsFrom(passed)) {
      if (found.length >= limit) break;
      const account = accountOf(row);
      if (fits(account) && passed++ >= offset) found.push(account);
    }
    return found;
  }

  /** Null if the address has an account already. */
  async add(details: AccountChanges & { email: string }): Promise<Account | null> {
    const blank = { id: randomUUID(), name: '', roles: '[]', password_hash: '', disabled: 0, stamp: newSecret() };
    const columns = await this.#columnsFor({ ...details, email: details.email ?? '' }, details);
    const row = { ...blank, created: Date.now(), ...columns } as AccountRow;
    return (await this.#store.add(row)) ? accountOf(row) : null;
  }

  /** Null if there is no such account. A new password, or disabling, ends the account's sessions and links. */
  async update(id: string | number, changes: AccountChanges): Promise<Account | null> {
    const account = await this.get(id);
    if (!account) return null;
    const columns = await this.#columnsFor(changes, { ...account, ...changes });
    const owner = changes.email === undefined ? null : await this.find(changes.email);
    if (owner && owner.id !== account.id) throw invalid(`${changes.email} has an account already`);
    if (Object.keys(columns).length > 0) await this.#store.update(account.id, columns);
    return this.get(id);
  }

  /** Whether there was such an account. It stays if an `<account-deletion-action>` fails, so that can be tried again. */
  async remove(id: string | number): Promise<boolean> {
    const account = await this.get(id);
    if (!account) return false;
    if (!currentDryRun()) await this.beforeRemoval?.(account);
    return this.#store.remove(account.id);
  }

  /** Where the links in mail lead on a site with no `<site-url>`. Give it only what an admin's browser has sent. */
  async setSiteOrigin(origin: string): Promise<void> {
    await this.#store.saveSetting('site-origin', new URL(origin).origin);
  }

  /** @internal */
  siteOrigin(): Promise<string | undefined> {
    return this.#store.setting('site-origin');
  }

  /** The account that this address and password open, or null. Either takes the same time. It counts no attempts. */
  async authenticate(email: string, password: string): Promise<Account | null> {
    const row = await this.#rowFor(email);
    const account = (await verifyPassword(String(password), row?.password_hash)) && row && accountOf(row);
    return account && !account.disabled ? account : null;
  }

  /** Why `add` and `update` would refuse this password, or null. */
  checkPassword(password: string, owner: Pick<AccountChanges, 'email' | 'name'> = {}): Promise<PasswordProblem | null> {
    const known = [owner.email, owner.name, this.#siteName].flatMap((text) =>
      text ? [text, ...text.split(/[\s@]/)] : [],
    );
    return problemWithPassword(password, this.minPasswordLength, known);
  }

  /** The same for every spelling of an address, as in the key of a throttle. */
  keyOf(email: string): string {
    return keyOf(email) ?? '';
  }

  /** A secret for a link or a cookie. Only its hash is stored. It also ends with the account's password or address. */
  async createToken(purpose: string, holder: TokenHolder, minutes: number): Promise<string> {
    const token = newSecret();
    await this.#store.addToken({
      hash: hashOf(token),
      purpose,
      account_id: holder.account?.id ?? '',
      email: holder.email,
      expires: Date.now() + Math.round(minutes * 60_000),
    });
    return token;
  }

  /** Whom a token is for, or null if it does not work. It goes on working. */
  async readToken(purpose: string, token: string | null): Promise<TokenHolder | null> {
    const row = token ? await this.#store.findToken(purpose, hashOf(token)) : undefined;
    if (!row) return null;
    const { email, account_id: id } = row;
    if (id === '') return (await this.find(email)) ? null : { email, account: null };
    const account = await this.get(id);
    return account && !account.disabled ? { email, account } : null;
  }

  /** Like `readToken`, but only one call ever gets the holder. */
  async useToken(purpose: string, token: string | null): Promise<TokenHolder | null> {
    const holder = await this.readToken(purpose, token);
    return holder && (await this.#store.removeToken(hashOf(String(token)))) ? holder : null;
  }

  async #rowFor(email: string): Promise<AccountRow | undefined> {
    const key = keyOf(email);
    return key === undefined ? undefined : this.#store.find('email_key', key);
  }

  /** Checks what it is given, since site code is not type-checked. */
  async #columnsFor(changes: AccountChanges, owner: AccountChanges): Promise<Partial<AccountRow>> {
    const { email, name, roles, disabled, password } = changes;
    const columns: Partial<AccountRow> = {};
    if (email !== undefined) {
      columns.email_key = keyOf(email);
      if (columns.email_key === undefined) throw invalid(`${JSON.stringify(email)} is not an email address`);
      columns.email = email.trim();
    }
    if (name !== undefined)
      columns.name = String(name ?? '')
        .toWellFormed()
        .replace(/\p{Cc}+/gu, ' ')
        .trim();
    if (roles !== undefined) {
      if (!Array.isArray(roles) || !roles.every((role) => typeof role === 'string' && ROLE.test(role)))
        throw invalid(`roles are a list of names without spaces or commas, which ${JSON.stringify(roles)} is not`);
      columns.roles = JSON.stringify([...new Set(roles)]);
    }
    if (disabled !== undefined) columns.disabled = disabled ? 1 : 0;
    if (password !== undefined) columns.password_hash = await this.#hashIfAcceptable(String(password), owner);
    if (password !== undefined || disabled) columns.stamp = newSecret();
    return columns;
  }

  async #hashIfAcceptable(password: string, owner: AccountChanges): Promise<string> {
    const problem = await this.checkPassword(password, owner);
    if (problem === null) return hashPassword(password);
    const reasons = {
      short: `needs at least ${this.minPasswordLength} characters`,
      long: `may have at most ${MAX_PASSWORD_LENGTH} characters`,
      guessable: 'is too easy to guess: try a few unrelated words',
    };
    throw invalid(`the password ${reasons[problem]}`);
  }
}
