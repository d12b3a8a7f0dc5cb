export interface Plant {
  /** Names the picture in static/images/plants/. */
  id: string;
  name: string;
  botanicalName: string;
  light: 'sun' | 'shade';
  price: number;
  inStock: boolean;
  summary: string;
  translations: Record<string, Pick<Plant, 'name' | 'summary'>>;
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
    translations: {
      fr: { name: 'Fougère à soies', summary: 'Des frondes légères, qui restent vertes presque tous les hivers.' },
    },
  },
  {
    id: 'coneflower',
    name: 'Purple coneflower',
    botanicalName: 'Echinacea purpurea',
    light: 'sun',
    price: 8,
    inStock: true,
    summary: 'Flowers for the bees in summer, then seeds for the finches.',
    translations: {
      fr: {
        name: 'Échinacée pourpre',
        summary: 'Des fleurs pour les abeilles en été, puis des graines pour les pinsons.',
      },
    },
  },
  {
    id: 'lavender',
    name: 'English lavender',
    botanicalName: 'Lavandula angustifolia',
    light: 'sun',
    price: 6.5,
    inStock: true,
    summary: 'Asks for poor soil, good drainage and one haircut a year.',
    translations: {
      fr: { name: 'Lavande vraie', summary: 'Elle demande un sol pauvre, bien drainé, et une coupe par an.' },
    },
  },
  {
    id: 'hosta',
    name: 'Blue hosta',
    botanicalName: 'Hosta sieboldiana',
    light: 'shade',
    price: 11,
    inStock: false,
    summary: 'Broad, ribbed leaves. The snail got to this batch first.',
    translations: {
      fr: { name: 'Hosta bleu', summary: 'De larges feuilles nervurées. L’escargot est passé avant vous.' },
    },
  },
  {
    id: 'houseleek',
    name: 'Houseleek',
    botanicalName: 'Sempervivum tectorum',
    light: 'sun',
    price: 4.25,
    inStock: true,
    summary: 'Tight rosettes for a wall, a roof or a forgetful owner.',
    translations: {
      fr: {
        name: 'Joubarbe des toits',
        summary: 'Des rosettes serrées pour un mur, un toit ou un jardinier distrait.',
      },
    },
  },
  {
    id: 'foxglove',
    name: 'Foxglove',
    botanicalName: 'Digitalis purpurea',
    light: 'shade',
    price: 7,
    inStock: true,
    summary: 'Tall spires for a woodland edge. Every part is poisonous.',
    translations: {
      fr: { name: 'Digitale pourpre', summary: 'De hauts épis pour une lisière. Toute la plante est toxique.' },
    },
  },
];
