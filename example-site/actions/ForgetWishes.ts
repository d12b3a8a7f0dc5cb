import type { AccountDeletionAction } from 'pagewright';
import { pathOfWishes } from './wishes.js';

export default (async ({ account, site }) => {
  await site.getRepository('wishes').remove(pathOfWishes(account.id));
}) satisfies AccountDeletionAction;
