import { expect, test } from 'vitest';
import { configWith, siteWith } from '../support/site.js';

const action = (exports) =>
  `${exports}\nexport default ({ context }) => ({ ran: (context.get('ran') ?? '') + 'ran' });`;
const anyPage = { 'pages/default.xml': '<page/>', 'templates/basic.html': '$!ran' };
const open = action(`export const allow = ['GET', 'POST'];`);

test('a module runs only for the methods that it allows', async () => {
  const site = await siteWith({
    ...anyPage,
    'actions/Both.ts': open,
    'actions/Save.ts': action(`export const allow = ['POST'];`),
  });
  expect([await site.text('/?action=Both'), await site.text('/?action=Save')]).toEqual(['ran', '']);
  expect((await site.post('/?action=Both', { action: 'Save' })).body).toBe('ranran');
  expect(site.logText).toContain('actions/Save.ts does not allow GET');
});

test.each(['Closed', 'Mentions', 'Nothing', '../Outside', '/../Outside.ts', '', '__proto__', 'a\nb', 'a\0b'])(
  'the name %j runs nothing, not even a top level, and is logged',
  async (name) => {
    const loud = `throw new Error('the top level ran');`;
    const site = await siteWith({
      ...anyPage,
      'actions/Closed.ts': action(loud),
      'actions/Mentions.ts': action(`// export const allow = ['GET'];\n${loud}`),
      'Outside.ts': open,
    });
    expect(await site.get(`/?action=${encodeURIComponent(name)}`)).toMatchObject({ status: 200, body: '' });
    expect(site.logText).toContain(`action ${JSON.stringify(name)} was not run`);
  },
);

test('a module in a folder can be called only from paths under that folder', async () => {
  const site = await siteWith({
    ...anyPage,
    ...configWith('<define-action name="remove" module="admin/Delete"/>'),
    'actions/admin/Delete.ts': open,
  });
  for (const name of ['admin/Delete', '/admin/Delete.bsh', 'x/../admin//Delete', 'admin%5CDelete', 'remove']) {
    expect(await site.text(`/admin/a/b.html?action=${name}`), name).toBe('ran');
    for (const path of ['/', '/administration/a.html', '/admin.html', '/admin/../a.html', '/x/admin/a.html']) {
      expect(await site.text(`${path}?action=${name}`), `${name} from ${path}`).toBe('');
    }
  }
});

test('a module that exports paths can be called from those alone', async () => {
  const site = await siteWith({ ...anyPage, 'actions/shop/Add.ts': `${open}\nexport const paths = ['/catalog/*'];` });
  expect(await site.text('/catalog/a.html?action=shop/Add')).toBe('ran');
  expect(await site.text('/shop/a.html?action=shop/Add')).toBe('');
});

test.each([
  ['/admin/*', `({ redirect: '/login' })`],
  ['/admin/*', `({ 'stop-processing': true })`],
  ['/admin*', `({ redirect: '/login' })`],
])("the folder's guard on %s covers its actions: %s", async (pattern, result) => {
  const site = await siteWith({
    ...anyPage,
    ...configWith(`<path-action path="${pattern}" name="Guard"/>`),
    'actions/Guard.ts': `export default () => ${result};`,
    'actions/admin/Delete.ts': `export const allow = ['GET']; export default ({ syslog }) => syslog.warn('deleted');`,
    'static/admin/logo.png': '',
  });
  for (const path of ['/admin/', '/admin/a', '/ADMIN/a.html', '/admin/a.pdf', '/admin/.a', '/admin/logo.png']) {
    await site.get(`${path}?action=admin/Delete`);
    expect(site.logText, path).not.toContain('deleted');
  }
});

test('a module that never finishes loading passes the time limit', async () => {
  const site = await siteWith({
    ...anyPage,
    ...configWith('<limits action-seconds="1"/>'),
    'actions/Stuck.ts': `${open}\nawait new Promise(() => {});`,
  });
  expect((await site.get('/?action=Stuck')).status).toBe(500);
  expect(site.logText).toContain('action "Stuck" took more than 1 s');
});

test('action-identifier renames the parameter', async () => {
  const renamed = configWith('<action-identifier>do</action-identifier>');
  const site = await siteWith({ ...anyPage, ...renamed, 'actions/Open.ts': open });
  expect([await site.text('/?do=Open'), await site.text('/?action=Open')]).toEqual(['ran', '']);
});

test('parameter-actions-enabled turns them off', async () => {
  const off = configWith('<parameter-actions-enabled>false</parameter-actions-enabled>');
  expect(await (await siteWith({ ...anyPage, ...off, 'actions/Open.ts': open })).text('/?action=Open')).toBe('');
});
