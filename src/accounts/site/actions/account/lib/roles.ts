export const ADMIN = 'admin';

/** The roles in what was typed, with spaces or any script's commas between them. */
export const rolesIn = (typed: unknown): string[] =>
  (typeof typed === 'string' && typed.match(/[^\s,，、\p{C}]+/gu)) || [];
