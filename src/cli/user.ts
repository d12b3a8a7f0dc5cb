import { text } from 'node:stream/consumers';
import { rolesAskedBy } from '../access/audience.js';
import type { Account, AccountChanges, Accounts } from '../accounts/accounts.js';
import { createAccounts } from '../accounts/setup.js';
import type { SiteConfig } from '../config/site-config.js';
import { SiteError } from '../errors/site-error.js';
import { didYouMean } from '../errors/suggest.js';
import { idleEnvironment, readValidConfig } from '../site/run-once.js';
import { refuseRootInOthersData } from './data-owner.js';
import { withSite } from './with-site.js';

export interface UserOptions {
  site: string;
  name?: string;
  email?: string;
  /** False for `--no-role`. */
  role?: string[] | false;
  password?: boolean;
  disable?: boolean;
  enable?: boolean;
  json?: boolean;
}

/** The site itself is not started, so its startup actions do not run. */
async function withAccounts(
  site: string,
  work: (accounts: Accounts, config: SiteConfig) => Promise<string>,
): Promise<void> {
  const config = readValidConfig(site);
  const element = config.element.getChild('accounts');
  if (!element) {
    throw new SiteError('accounts-not-configured', `the site in ${config.folder} has no accounts`, {
      hint: 'Add <accounts/> to its config.xml, or name another site with --site.',
    });
  }
  refuseRootInOthersData(config);
  const environment = idleEnvironment(config, ({ message }) => console.error(message));
  try {
    console.log(await work(createAccounts(element, environment).accounts, config));
  } finally {
    await environment.close();
  }
}

/** Never an argument, which the shell's history and other users of the machine could read. */
async function readPassword(): Promise<string> {
  if (!process.stdin.isTTY) return (await text(process.stdin)).split(/\r?\n/, 1).join('');
  const { default: ask } = await import('@inquirer/password');
  // The prompt rejects on Ctrl+C.
  const typed = (message: string): Promise<string | undefined> => ask({ message }).catch(() => undefined);
  const password = await typed('Password:');
  if (password !== undefined && password === (await typed('Again:'))) return password;
  throw new SiteError('invalid-account', 'the same password was not typed twice, so nothing was changed');
}

async function accountOf(email: string, accounts: Accounts): Promise<Account> {
  const account = await accounts.find(email);
  if (account) return account;
  throw new SiteError('account-not-found', `${email} has no account`, {
    hint: '"pagewright user list" shows who has.',
  });
}

const rolesIn = ({ role }: UserOptions): string[] | undefined =>
  role === false ? [] : role?.flatMap((names) => names.split(/\s*,\s*/));

/** Actions may ask for any role, so one that only resembles a known one is given all the same. */
function warnOfMisspeltRoles(roles: readonly string[] | undefined, { element }: SiteConfig): void {
  const named = rolesAskedBy(element.getChildren()).flat();
  const known = ['admin', 'editor', ...named];
  for (const role of roles ?? []) {
    const meant = known.includes(role) ? '' : didYouMean(role, known);
    if (meant) console.error(`No setting asks for the role "${role}". ${meant} "pagewright user set" changes it.`);
  }
}

export function add(email: string, options: UserOptions): Promise<void> {
  return withAccounts(options.site, async (accounts, config) => {
    const details = { email, name: options.name, roles: rolesIn(options) };
    warnOfMisspeltRoles(details.roles, config);
    if (!(await accounts.find(email)) && (await accounts.add({ ...details, password: await readPassword() })))
      return `Added ${email}.`;
    throw new SiteError('invalid-account', `${email} has an account already`, {
      hint: 'Change it with "pagewright user set".',
    });
  });
}

export function set(email: string, options: UserOptions): Promise<void> {
  return withAccounts(options.site, async (accounts, config) => {
    const { id } = await accountOf(email, accounts);
    const changes: AccountChanges = {
      email: options.email,
      name: options.name,
      roles: rolesIn(options),
      disabled: options.enable ? false : options.disable,
      password: options.password ? await readPassword() : undefined,
    };
    if (Object.values(changes).every((value) => value === undefined)) {
      throw new SiteError('invalid-arguments', 'there is nothing to change', {
        hint: 'Give --role, --no-role, --name, --email, --password, --disable or --enable.',
      });
    }
    await accounts.update(id, changes);
    warnOfMisspeltRoles(changes.roles, config);
    return `Changed ${email}.`;
  });
}

/** A site with an `<account-deletion-action>` is started, since that action needs its repositories and services. */
export function removeUser(email: string, { site }: UserOptions): Promise<void> {
  return withAccounts(site, async (accounts, config) => {
    const { id } = await accountOf(email, accounts);
    if (config.element.getChild('account-deletion-action'))
      await withSite(site, { production: false }, async ({ container }) =>
        container.actions.settings.accounts?.remove(id),
      );
    else await accounts.remove(id);
    return `Removed ${email}.`;
  });
}

function tableOf(all: Account[]): string {
  const rows = all.map(({ email, roles, disabled, hasPassword, name }) => [
    email,
    disabled ? 'disabled' : hasPassword ? 'active' : 'invited',
    roles.join(),
    name,
  ]);
  const widths = [0, 1, 2].map((column) => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  const lineOf = (row: string[]): string => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ');
  return rows.map((row) => lineOf(row).trimEnd()).join('\n');
}

export function list({ site, json }: UserOptions): Promise<void> {
  return withAccounts(site, async (accounts) => {
    const all = await accounts.list();
    if (!json) return tableOf(all) || 'There are no accounts yet.';
    return JSON.stringify(all, (key, value: unknown) => (key === 'accountStamp' ? undefined : value), 2);
  });
}
