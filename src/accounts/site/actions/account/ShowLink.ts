import type { ActionArguments } from 'pagewright';

/** Only reads the token, since a mail scanner may open the link first. The page's name is the token's purpose. */
export default async function ({ accounts, page, request, response }: ActionArguments): Promise<object> {
  const holder = await accounts.readToken(page.pageName, request.getParameter('token'));
  if (!holder) response.setStatus(410);
  return { holder };
}
