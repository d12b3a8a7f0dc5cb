import { SiteError } from '../errors/site-error.js';

/** What `session.logIn` takes. Other properties, such as a name, are kept too. */
export interface UserDetails {
  id: string | number;
  roles?: readonly string[] | null;
  [property: string]: unknown;
}

/**
 * A visitor who has logged in.
 *
 * @example if (!user?.hasRole('committee')) response.sendError(403);
 */
export class User {
  declare readonly id: string | number;
  declare readonly roles: readonly string[];
  readonly [property: string]: unknown;

  /** @internal */
  constructor(details: UserDetails) {
    const properties = Object.entries({ ...details, roles: Object.freeze([...(details.roles ?? [])]) });
    // One by one, so that no detail can replace `hasRole` or the prototype.
    for (const [name, value] of properties) if (!(name in this)) (this as Record<string, unknown>)[name] = value;
    Object.freeze(this);
  }

  hasRole(name: string): boolean {
    return this.roles.includes(name);
  }
}

/** Site code is not type-checked, and a wrong argument must not log anybody in. */
export function checkUserDetails(details: UserDetails | null | undefined): UserDetails {
  const refuse = (problem: string): never => {
    throw new SiteError('invalid-user', `session.logIn needs ${problem}`, {
      hint: "Write session.logIn({ id: 'ada', roles: ['committee'] }).",
    });
  };
  const { id, roles } = details ?? {};
  if (typeof id === 'string' ? id === '' : !Number.isFinite(id)) refuse('an id, which is a string or a number');
  const list: unknown = roles ?? [];
  if (!Array.isArray(list) || list.some((role) => typeof role !== 'string')) refuse('roles to be an array of strings');
  return { ...(details as UserDetails), roles: [...(roles ?? [])] };
}
