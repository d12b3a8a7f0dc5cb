import type { ValidationDelegate } from 'pagewright';

interface Bed {
  id: string;
  name: string;
  pots: number;
}

const POTS_A_METRE = 3;
const MAX_BEDS = 20;

/** Made anew for each request. Planner.page keeps `beds` in the session. */
export default class Planner {
  beds!: Bed[];
  name!: string | null;
  metres!: number | null;
  components!: { add: { delegate: ValidationDelegate } };

  get total(): number {
    return this.beds.reduce((sum, bed) => sum + bed.pots, 0);
  }

  addBed(): string | void {
    if (this.beds.length >= MAX_BEDS)
      return this.components.add.delegate.record(`The planner holds ${MAX_BEDS} beds. Remove one to add another.`);
    const bed = { id: crypto.randomUUID(), name: this.name ?? '', pots: Math.ceil((this.metres ?? 0) * POTS_A_METRE) };
    this.beds = [...this.beds, bed];
    // Going to the page afresh means that a reload does not add the bed again.
    return 'Planner';
  }

  removeBed(id: string): string {
    this.beds = this.beds.filter((bed) => bed.id !== id);
    return 'Planner';
  }
}
