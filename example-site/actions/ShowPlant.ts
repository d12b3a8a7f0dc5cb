import type { Action } from 'pagewright';

export default (({ context, page, params, response }) => {
  const plants = context.get('catalog').plantsIn(page.locale);
  const plant = plants.find(({ id }) => id === params.id);
  if (!plant) return void response.notFound();
  page.title = plant.name;
  page.setProperty('description', plant.summary);
  return { plant, companions: plants.filter((other) => other !== plant && other.light === plant.light) };
}) satisfies Action<'ShowPlant'>;
