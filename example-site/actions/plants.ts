export interface Plant {
  /** Names the picture in static/images/plants/. */
  id: string;
  name: string;
  botanicalName: string;
  light: 'sun' | 'shade';
  price: number;
  inStock: boolean;
  summary: string;
}

export const plants: Plant[] = [
  {
    id: 'fern',
    name: 'Soft shield fern',
    botanicalName: 'Polystichum setiferum',
    light: 'shade',
    price: 9.5,
    inStock: true,
    summary: 'Feathery fronds that stay green through most winters.',
  },
  {
    id: 'coneflower',
    name: 'Purple coneflower',
    botanicalName: 'Echinacea purpurea',
    light: 'sun',
    price: 8,
    inStock: true,
    summary: 'Flowers for the bees in summer, then seeds for the finches.',
  },
  {
    id: 'lavender',
    name: 'English lavender',
    botanicalName: 'Lavandula angustifolia',
    light: 'sun',
    price: 6.5,
    inStock: true,
    summary: 'Asks for poor soil, good drainage and one haircut a year.',
  },
  {
    id: 'hosta',
    name: 'Blue hosta',
    botanicalName: 'Hosta sieboldiana',
    light: 'shade',
    price: 11,
    inStock: false,
    summary: 'Broad, ribbed leaves. The snail got to this batch first.',
  },
  {
    id: 'houseleek',
    name: 'Houseleek',
    botanicalName: 'Sempervivum tectorum',
    light: 'sun',
    price: 4.25,
    inStock: true,
    summary: 'Tight rosettes for a wall, a roof or a forgetful owner.',
  },
  {
    id: 'foxglove',
    name: 'Foxglove',
    botanicalName: 'Digitalis purpurea',
    light: 'shade',
    price: 7,
    inStock: true,
    summary: 'Tall spires for a woodland edge. Every part is poisonous.',
  },
];
