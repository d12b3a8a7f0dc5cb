import { configWith } from './site.js';

export const SOON = { timeout: 15_000 };

const page = (name, code) => ({
  [`pages/${name}.xml`]: `<page><page-action name="${name}"/></page>`,
  [`actions/${name}.ts`]: `import fs from 'node:fs';
    export default async ({ site, session, request, context, syslog }) => {
      const given = (name) => request.getParameter(name);
      context.put('said', String(await (async () => { ${code} })()));
    };`,
});

export const bookOf = (type, url = '') =>
  `<repository name="book" type="${type}">${url && `<url>${url}</url>`}<write-allowed>true</write-allowed></repository>`;

/** Each page prints what its action returns. */
export const memberSite = (config = '') => ({
  ...configWith(config),
  'templates/basic.html': '$!said',
  'pages/plain.xml': '<page/>',
  'static/site.css': 'p {}',
  ...page('login', `session.regenerate(); session.setAttribute('member', given('name')); return 'in';`),
  ...page('logout', `session.invalidate(); return 'out';`),
  ...page('me', `return session.getAttribute('member') ?? 'nobody';`),
  ...page('pid', 'return process.pid;'),
  ...page('big', `return 'x'.repeat(16_000_000);`),
  ...page(
    'slow',
    `syslog.warn('slow began');
     if (given('note')) session.setAttribute('note', given('note'));
     await new Promise((done) => setTimeout(done, Number(given('ms'))));
     return 'finished';`,
  ),
  ...page('sign', `await site.getRepository('book').put(given('id') + '.txt', given('text')); return 'stored';`),
  ...page('read', `return await site.getRepository('book').get(given('id') + '.txt');`),
  'actions/Bye.ts': `export default ({ syslog }) => syslog.warn('goodbye');`,
});

/** Calls `send` with 0, 1, 2 and so on, four at a time, until `isOver` says so. */
export async function underLoad(isOver, send) {
  let next = 0;
  const lane = async () => {
    while (!isOver(next)) await send(next++);
  };
  await Promise.all([lane(), lane(), lane(), lane()]);
}
