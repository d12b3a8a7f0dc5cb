import type { ContentRepository } from '../../../content/repository.js';
import type { Listing } from '../../view-check.js';
import { entryOf } from './static-values.js';
import type { TracedCall } from './trace-calls.js';

/** The repositories on which a call is certainly made. None if a branch decides on the receiver, or it is unknown. */
export function certainRepositories({ visits }: TracedCall): ContentRepository[] {
  const certain = visits.flatMap(({ receiver: [value, other] }) =>
    value?.kind === 'repository' && !other ? [value.repository] : [],
  );
  return certain.length === visits.length ? [...new Set(certain)] : [];
}

/** One listing for each repository and folder that a `find` or a `list` may read. */
export function listingsOf({ method, place, visits }: TracedCall): Listing[] {
  if (method !== 'find' && method !== 'list') return [];
  const listings = new Map<string, Listing>();
  for (const { receiver, argument } of visits) {
    for (const { repository } of receiver.filter((value) => value.kind === 'repository')) {
      for (const folder of method === 'find' ? entryOf(argument, 'under') : argument) {
        const under = folder.kind === 'text' ? folder.text : undefined;
        listings.set(JSON.stringify([repository.name, under]), { repository, under, place });
      }
    }
  }
  return [...listings.values()];
}

/** Whether the call is `get($page.Path)`, in any spelling. */
export function pullsOwnPath({ method, args: [argument] }: TracedCall): boolean {
  if (method !== 'get' || argument?.type !== 'reference' || argument.name !== 'page') return false;
  const [step, next] = argument.steps;
  if (!step || next || step.type === 'index') return false;
  return step.type === 'method' ? step.name === 'getPath' : step.name === 'path' || step.name === 'Path';
}
