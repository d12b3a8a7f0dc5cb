import { plants, type Plant } from './plants.js';

/** One instance serves the whole site. A real nursery would query its database here. */
export default class Catalog {
  plantsIn(language: string): Plant[] {
    return plants.map((plant) => ({ ...plant, ...plant.translations[language] }));
  }

  has(id: string): boolean {
    return plants.some((plant) => plant.id === id);
  }
}
