import type { ActionArguments } from 'pagewright';

export default function ({ request, response }: ActionArguments): void {
  if (request.method !== 'POST') response.notFound();
}
