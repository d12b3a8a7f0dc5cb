import { expect, test } from 'vitest';
import { VisitPool } from '../../src/publish/export/visit-pool.js';
import type { VisitorThread } from '../../src/publish/export/visitor-thread.js';
import type { Visitor } from '../../src/publish/export/visitor.js';

test('each of many threads gets pages, and the answers keep their order', async () => {
  const answer = (paths: string[]) => paths.map((path) => ({ status: 200, pagePath: path, siblings: [] }));
  const busy = new Set<number>();
  const threads = Array.from({ length: 31 }, (_, index) => ({
    backlog: 0,
    async visitAll(paths: string[]) {
      busy.add(index);
      this.backlog++;
      await new Promise((resolve) => setTimeout(resolve, index % 3));
      this.backlog--;
      return { visits: answer(paths) };
    },
  }));
  const visitor = { visitAll: (paths: string[]) => Promise.resolve(answer(paths)) };
  const pool = new VisitPool(visitor as unknown as Visitor, threads as unknown as VisitorThread[], () => undefined);
  const paths = Array.from({ length: 31_000 }, (_, index) => `/${index}.html`);
  const answered = [];
  for await (const [, visit] of pool.visitAll(paths)) answered.push(visit.pagePath);
  expect(answered).toEqual(paths);
  expect(busy.size).toBe(threads.length);
});
