import type { Table } from './table.js';

/** An entry that is not published has none, and does not stand in the way of its other languages. */
export type Visibility = 'unlisted' | 'listed' | 'admitted';

/** What one kind of visitor is shown of a snapshot. */
export interface Shown {
  /** `admitted` is listed because the site's own guards let the visitor see it. */
  readonly visibility: Table<Visibility>;
  readonly admittedCount: number;
  /** Names this kind of visitor from one snapshot to the next, so that its lists can be kept up to date. */
  readonly kind: string;
}

export const isListedIn = ({ visibility }: Shown, id: number): boolean =>
  (visibility.at(id) ?? 'unlisted') !== 'unlisted';
