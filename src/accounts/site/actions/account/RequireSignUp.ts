import type { ActionArguments } from 'pagewright';

export default function ({ accounts, response }: ActionArguments): void {
  if (!accounts.allowsSignUp) response.notFound();
}
