import type { ActionArguments } from 'pagewright';

interface Wishes {
  version: 1;
  plantIds: string[];
}

/** By the account's id, since its address can change. */
export const pathOfWishes = (accountId: string | number): string => `${accountId}.json`;

/** `update` is atomic, so wishes from two devices at once are both kept. */
export async function changeWishes(
  site: ActionArguments['site'],
  accountId: string | number,
  change: (plantIds: string[]) => string[],
): Promise<void> {
  await site.getRepository('wishes').update<Wishes>(pathOfWishes(accountId), (wishes) => ({
    version: 1,
    plantIds: [...new Set(change(wishes?.plantIds ?? []))],
  }));
}
