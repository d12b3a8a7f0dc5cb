import { expect, test } from 'vitest';
import { configWith, siteWith } from '../support/site.js';

const CART = {
  ...configWith('<service name="cart" module="Cart" scope="session"/>'),
  'services/Cart.ts': `export default class { items = []; add(item) { if (item) this.items.push(item); return ''; } }`,
  'actions/Add.ts': `export default ({ context, request }) => void context.get('cart').add(request.getHeader('x-item'));`,
};

test.each([
  ['a template', '', '$cart.add($request.getHeader("x-item"))'],
  ['an action', '<page-action name="Add"/>', ''],
])('a session service that %s changes is not shared through <cache>', async (_who, action, call) => {
  const site = await siteWith({
    ...CART,
    'pages/index.xml': `<page><cache seconds="60"/>${action}</page>`,
    'templates/basic.html': `${call}$cart.items`,
  });
  const adding = (item: string) => site.visitor().text('/', { 'x-item': item });
  expect([await adding('a'), await adding('b'), await adding('')]).toEqual(['[a]', '[b]', '[]']);
});

test('a visitor whose action fills a session service does not get the copy of those with none', async () => {
  const site = await siteWith({
    ...CART,
    'pages/index.xml': '<page><cache seconds="60"/><page-action name="Add"/></page>',
    'templates/basic.html': '$cart.items',
  });
  expect([await site.visitor().text('/'), await site.text('/', { 'x-item': 'a' })]).toEqual(['[]', '[a]']);
});

test('a persistent list that a component changes in place is not shared through <cache>', async () => {
  const site = await siteWith({
    'pages/index.xml': '<page><cache seconds="60"/></page>',
    'templates/basic.html': '#component("Seen", {})',
    'components/Seen.jwc':
      '<component-specification><property name="seen" persist="session" initial-value="{}"/></component-specification>',
    'components/Seen.html': `<i jwcid="@Insert" value="ognl:seen.add(request.getHeader('x-item')) ? seen : null"/>`,
  });
  const seeing = (item: string) => site.visitor().text('/', { 'x-item': item });
  expect([await seeing('a'), await seeing('b')]).toEqual(['[a]', '[b]']);
});
