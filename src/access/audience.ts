import type { User } from '../sessions/user.js';
import type { XmlElement } from '../xml/xml-element.js';

/** One list for each `<protect>`. A user needs one role of each list, and an empty list takes any user. */
export type RoleLists = readonly (readonly string[])[];

export const rolesAskedBy = (protections: readonly XmlElement[]): RoleLists =>
  protections.map((element) => element.attribute('role')?.match(/[^\s,]+/g) ?? []);

export const hasRoles = (user: User | null, lists: RoleLists): boolean =>
  lists.every((roles) => user !== null && (roles.length === 0 || roles.some((role) => user.hasRole(role))));
