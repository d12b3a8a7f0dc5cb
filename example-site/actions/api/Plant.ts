import type { Action } from 'pagewright';

export default (({ context, page, params, response }) => {
  const plant = context
    .get('catalog')
    .plantsIn(page.locale)
    .find(({ id }) => id === params.id);
  if (!plant) {
    response.setStatus(404);
    return void response.send({ error: 'There is no such plant.' });
  }
  const { id, name, botanicalName, light, price, inStock, summary } = plant;
  response.send({ id, name, botanicalName, light, price, inStock, summary });
}) satisfies Action<'api/Plant'>;
