import type { Action } from 'pagewright';

export default (({ context, page, request, response }) => {
  const light = request.getParameter('light');
  const plants = context.get('catalog').plantsIn(page.locale);
  response.send(plants.filter((plant) => !light || plant.light === light).map(({ id, name }) => ({ id, name })));
}) satisfies Action;
