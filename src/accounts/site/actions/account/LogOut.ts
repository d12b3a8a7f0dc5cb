import type { ActionArguments } from 'pagewright';

export default function ({ session }: ActionArguments): void {
  session.logOut();
}
