import type { Action } from 'pagewright';

export default (({ context, request, page, configuration }) => {
  const plants = context.get('catalog').plantsIn(page.locale);
  const asked = request.getParameter('light');
  const light = asked === 'sun' || asked === 'shade' ? asked : 'any';
  const limit = Number(configuration.getChildValue('limit') ?? plants.length);
  return { light, plants: plants.filter((plant) => light === 'any' || plant.light === light).slice(0, limit) };
}) satisfies Action;
