import type { Action } from 'pagewright';

export default (({ session, request, response }) => {
  const name = request.getParameter('name') ?? '';
  session.logIn({ id: name, name });
  response.send({ name });
}) satisfies Action;
