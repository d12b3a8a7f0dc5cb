import type { User } from '../sessions/user.js';
import type { XmlElement } from '../xml/xml-element.js';

/** One list for each `<protect>`. A user needs one role of each list, and an empty list takes any user. */
export type RoleLists = readonly (readonly string[])[];

/** Who may open a page. What is left out restricts nobody. */
export interface Audience {
  readonly isDraft?: boolean;
  /** The roles that may edit it, and so see it while it is a draft. */
  readonly editors?: readonly string[];
  /** When it is published and when it expires, in milliseconds since 1970. */
  readonly from?: number;
  readonly until?: number;
  readonly hasNoPage?: boolean;
  readonly roles?: RoleLists;
  /** The site's own code turns strangers away. */
  readonly isGuarded?: boolean;
}

/** A request fits this, and records which properties were read, since its page then depends on them. */
export interface Visitor {
  readonly user: User | null;
  readonly seesDrafts: boolean;
}

export const STRANGER: Visitor = { user: null, seesDrafts: false };
export const AUTHOR: Visitor = { user: null, seesDrafts: true };

/** What a render asked about its visitor. One that met a user is not kept. */
export interface VisitorReads {
  readonly readsUser: boolean;
  readonly sawDrafts: boolean | undefined;
}

/** Whether this visitor may be given a kept copy. */
export const isSameFor = (visitor: Visitor, { readsUser, sawDrafts }: VisitorReads): boolean =>
  !(readsUser && visitor.user) && (sawDrafts === undefined || sawDrafts === visitor.seesDrafts);

/** `unpublished` and `no-page` are a 404. */
export type Obstacle = 'unpublished' | 'no-page' | 'role' | 'guard';

/** The one rule for who may see what. Undefined if nothing keeps the visitor from opening the page now. */
export function obstacleFor(visitor: Visitor, audience: Audience, hasPassedGuards = false): Obstacle | undefined {
  const { isDraft, from, until, hasNoPage, roles, isGuarded } = audience;
  // A draft is not published yet, so its dates do not keep its author from seeing it.
  if (isDraft ? !seesDraft(visitor, audience) : !isInTime(from, until)) return 'unpublished';
  if (hasNoPage) return 'no-page';
  if (roles?.some((names) => !hasOneOf(visitor.user, names))) return 'role';
  return isGuarded && !hasPassedGuards ? 'guard' : undefined;
}

/** Whether an entry exists for the visitor at all. An author may include it by its path, whoever may open its page. */
export const isPublishedFor = (visitor: Visitor, audience: Audience): boolean =>
  obstacleFor(visitor, audience) !== 'unpublished';

const seesDraft = (visitor: Visitor, { editors }: Audience): boolean =>
  visitor.seesDrafts || (editors !== undefined && hasOneOf(visitor.user, editors));

const isInTime = (from: number | undefined, until: number | undefined): boolean =>
  (from === undefined || from <= Date.now()) && (until === undefined || Date.now() < until);

const hasOneOf = (user: User | null, roles: readonly string[]): boolean =>
  user !== null && (roles.length === 0 || roles.some((role) => user.hasRole(role)));

/** When the audience next changes by itself. Ask for this first, so that no date passes unnoticed in between. */
export function nextChangeOf({ from, until }: Audience): number {
  if (from === undefined && until === undefined) return Infinity;
  return Math.min(...[from ?? 0, until ?? 0].filter((time) => time > Date.now()));
}

export const rolesAskedBy = (protections: readonly XmlElement[]): RoleLists =>
  protections.map((element) => element.attribute('role')?.match(/[^\s,]+/g) ?? []);
