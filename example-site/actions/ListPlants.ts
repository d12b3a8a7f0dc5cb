import type { Action } from 'pagewright';
import { plants } from './plants.js';

export default (({ request, configuration }) => {
  const asked = request.getParameter('light');
  const light = asked === 'sun' || asked === 'shade' ? asked : 'any';
  const limit = Number(configuration.getChildValue('limit') ?? plants.length);
  return { light, plants: plants.filter((plant) => light === 'any' || plant.light === light).slice(0, limit) };
}) satisfies Action;
