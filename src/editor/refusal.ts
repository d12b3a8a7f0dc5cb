import { SiteError } from '../errors/site-error.js';
import type { Refusal } from './editor.js';

const STATUSES: Record<string, number> = { missing: 404, closed: 403, changed: 409 };

export class Refused extends SiteError implements Refusal {
  readonly values: readonly string[];
  conflict: Refusal['conflict'];

  constructor(
    readonly reason: string,
    ...values: string[]
  ) {
    super('edit-refused', `the editor refused: ${[reason, ...values].join(', ')}`, { status: STATUSES[reason] ?? 422 });
    this.values = values;
  }
}
