import path from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, serveFolder, siteWith } from '../support/site.js';

const named = (name) => `<jpublish><name>${name}</name></jpublish>`;
const failureOf = (elements) =>
  siteWith(configWith(elements)).then(
    () => 'the site started',
    (error) => error.report ?? error.message,
  );

describe('finding the configuration', () => {
  test('a folder with no configuration is a site, and content/ is $content', async () => {
    const site = await siteWith({ ...pageWith('$content.get("a.html")'), 'content/a.html': 'Hello' });
    expect(await site.text('/')).toBe('Hello');
  });

  test.each(['config.xml', 'jpublish.xml', 'WEB-INF/jpublish.xml'])('%s is found, or may be named', async (name) => {
    const folder = folderWith({ ...pageWith('$site.name'), [name]: named('Club') });
    expect(await (await serveFolder(folder)).text('/')).toBe('Club');
    expect(await (await serveFolder(path.join(folder, name))).text('/')).toBe('Club');
  });

  test('a configuration of any name serves the folder that its root names', async () => {
    const folder = folderWith({
      'settings/live.xml': '<jpublish><root>../site</root></jpublish>',
      'site/pages/index.xml': '<page/>',
      'site/templates/basic.html': 'Hello',
    });
    expect(await (await serveFolder(path.join(folder, 'settings/live.xml'))).text('/')).toBe('Hello');
  });

  test('a site that does not exist is an error that names it', async () => {
    await expect(serveFolder(path.join(folderWith({}), 'nowhere'))).rejects.toThrow(/nowhere/);
  });
});

describe('how it may be written', () => {
  test.each([
    '<configuration><name>Club</name></configuration>',
    '<jpublish:config><jpublish:name>Club</jpublish:name></jpublish:config>',
    '<jpublish xmlns:jpublish="urn:jpublish"><jpublish:name>Club</jpublish:name></jpublish>',
    '<?xml version="1.0"?>\r\n<!DOCTYPE jpublish SYSTEM "jpublish.dtd">\r\n<jpublish><name> Club </name></jpublish>',
  ])('%s', async (config) => {
    expect(await (await siteWith({ ...pageWith('$site.name'), 'config.xml': config })).text('/')).toBe('Club');
  });

  test('environment variables are expanded in text and attributes, and stay text', async () => {
    vi.stubEnv('CLUB_NAME', 'A</name>&B');
    onTestFinished(() => void vi.unstubAllEnvs());
    const site = await siteWith({
      ...pageWith('$site.name', 'txt'),
      ...configWith(`<name>\${env.CLUB_NAME}, \${env.CLUB_NAME:-no}, \${env.CLUB_UNSET:-Bern}</name>
        <mime-mapping ext="txt" mimetype="\${env.CLUB_UNSET:-text/x-club}"/>`),
    });
    const reply = await site.get('/index.txt');
    expect(reply.body).toBe('A</name>&B, A</name>&B, Bern');
    expect(reply.headers.get('content-type')).toMatch(/^text\/x-club/);
  });

  test('a variable that is not set and has no default is an error', async () => {
    expect(await failureOf('<name>${env.CLUB_UNSET}</name>')).toMatch(/config\.xml:2:\d+ .*CLUB_UNSET/);
  });
});

describe('settings', () => {
  test('each root and default can be moved', async () => {
    const site = await siteWith({
      ...configWith(`<page-root>p</page-root><template-root>t</template-root><action-root>a</action-root>
        <static-root>s</static-root><default-page>home.html</default-page><default-template>main</default-template>`),
      'p/home.xml': '<page><page-action name="Greet"/></page>',
      't/main.html': '$greeting from $page.path',
      'a/Greet.ts': `export default () => ({ greeting: 'Hello' });`,
      's/a.txt': 'file',
    });
    expect([await site.text('/'), await site.text('/a.txt')]).toEqual(['Hello from /home.html', 'file']);
  });

  test('mime-mapping and default-mime-type apply to pages and files', async () => {
    const site = await siteWith({
      ...configWith('<mime-mapping ext="dog" mimetype="text/x-dog"/><default-mime-type>text/x-any</default-mime-type>'),
      ...pageWith('', 'dog'),
      ...pageWith('', 'unheard'),
      'static/a.dog': '',
      'static/a.unheard': '',
    });
    const typeOf = async (path) => (await site.get(path)).headers.get('content-type').split(';')[0];
    const types = await Promise.all(['/index.dog', '/a.dog', '/index.unheard', '/a.unheard'].map(typeOf));
    expect(types).toEqual(['text/x-dog', 'text/x-dog', 'text/x-any', 'text/x-any']);
  });

  test('protect-reserved-names keeps actions from replacing what the server provides', async () => {
    const files = {
      ...pageWith('$request'),
      'pages/index.xml': '<page><page-action name="Replace"/></page>',
      'actions/Replace.ts': `export default () => ({ request: 'mine' });`,
    };
    const open = await siteWith({ ...files, ...configWith('<protect-reserved-names>false</protect-reserved-names>') });
    expect(await open.text('/')).toBe('mine');
    const site = await siteWith({ ...files, ...configWith('<protect-reserved-names>true</protect-reserved-names>') });
    expect((await site.get('/')).status).toBe(500);
    expect(site.logText).toContain('"request" is a reserved name');
  });

  test.each(['/club', 'club', '/club/'])('base-path %s applies to routes, redirects and cookies', async (base) => {
    const site = await siteWith({
      ...configWith(`<base-path>${base}</base-path>`),
      ...pageWith('$request.ContextPath $page.path'),
      'pages/in/index.xml': '<page><page-action name="Join"/></page>',
      'actions/Join.ts': `export default ({ session, response }) => {
        session.setAttribute('member', true);
        response.setCookie('theme', 'dark');
        return { redirect: '/index' };
      };`,
      'static/a.txt': 'file',
    });
    expect([await site.text('/club/'), await site.text('/club/a.txt')]).toEqual(['/club /index.html', 'file']);
    for (const outside of ['/', '/a.txt', '/clubhouse/', '/club/../a.txt']) {
      expect((await site.get(outside)).status, outside).toBe(404);
    }
    expect((await site.get('/club')).headers.get('location')).toBe('/club/');
    expect((await site.get('/club/in')).headers.get('location')).toBe('/club/in/');
    const { headers } = await site.get('/club/in/');
    expect(headers.get('location')).toBe('/club/index.html');
    expect(headers.getSetCookie().map((cookie) => /Path=([^;]*)/.exec(cookie)[1])).toEqual(['/club', '/club']);
  });

  test.each(['', 'type="filesystem"', 'classname="org.jpublish.repository.filesystem.FileSystemRepository"'])(
    'a repository is a variable of its name: <repository %s>',
    async (kind) => {
      const site = await siteWith({
        ...configWith(`<repository name="news" ${kind}><root>texts/news</root></repository>`),
        ...pageWith('$news.get("a.html")'),
        'texts/news/a.html': 'Puppies',
      });
      expect(await site.text('/')).toBe('Puppies');
    },
  );
});

describe('settings from Java', () => {
  test('those that meant something only there are accepted in silence', async () => {
    const site = await siteWith({
      ...pageWith('Hello'),
      ...configWith(`
        <cache-manager><jpublish.cache.provider><implementation name="default" class="x.Y"/></jpublish.cache.provider></cache-manager>
        <action-manager classname="org.jpublish.action.ActionManager"/>
        <template-manager classname="org.jpublish.template.filesystem.FileSystemTemplateManager"><cache>default</cache></template-manager>
        <static-resource-manager classname="org.jpublish.resource.filesystem.FileSystemStaticResourceManager"/>
        <profiling>true</profiling><jndi><property name="a" value="b"/></jndi><debug>true</debug>
        <evaluateVelocityTemplates>true</evaluateVelocityTemplates>
        <view-renderer classname="org.jpublish.view.velocity.VelocityViewRenderer">
          <resource-cache-enabled>true</resource-cache-enabled><resource-cache-interval>15</resource-cache-interval>
        </view-renderer>`),
    });
    expect(await site.text('/')).toBe('Hello');
    expect(site.logText).not.toContain('config.xml:');
  });

  test.each([
    ['module', '<module classname="com.example.Shop"/>', /startup-action|service/],
    ['path-dispatcher', '<path-dispatcher name="a" action="b" path="/c/*"/>', /path-action|pre-evaluation-action/],
    ['default-error-handlers', '<default-error-handlers><error-handler class="x.Y"/></default-error-handlers>', /500/],
    ['error-handler-map', '<error-handler-map path="/*"><error-handler class="x.Y"/></error-handler-map>', /500/],
    ['formatChangeParameterName', '<formatChangeParameterName>f</formatChangeParameterName>', /suffix|type/],
  ])('%s gets a warning that says what replaces it', async (name, element, replacement) => {
    const site = await siteWith({ ...pageWith('Hello'), ...configWith(element) });
    expect(await site.text('/')).toBe('Hello');
    const warning = site.log.find((entry) => String(entry.msg).includes(name)).msg;
    expect(warning).toContain('config.xml:2:');
    expect(warning.replace(element, '').replaceAll(name, '')).toMatch(replacement);
  });
});

describe('mistakes stop the start, with their place', () => {
  test.each([
    ['<path-acton path="/a/*" name="Guard"/>', /Did you mean "path-action"/],
    ['<pathaction path="/a/*" name="Guard"/>', /Did you mean "path-action"/],
    ['<jpublish:globl-action name="Guard"/>', /Did you mean "global-action"/],
    ['<path-action paht="/a/*" name="Guard"/>', /"path"/],
    ['<path-action path="/a/*"/>', /"name"/],
    ['<something-else/>', /something-else/],
    ['<view-renderer classname="org.jpublish.view.freemarker.FreeMarkerViewRenderer"/>', /velocity/i],
    ['<parameter-actions-enabled>maybe</parameter-actions-enabled>', /true or false/],
    ['<repository name="a" type="filesytem"><root>a</root></repository>', /filesystem/],
    ['<repository><root>a</root></repository>', /"name"/],
    ['<page-manager classname="com.example.Pages"/>', /FileSystemPageManager/],
    ['<character-encoding-map path="*"><page-encoding>klingon</page-encoding></character-encoding-map>', /klingon/],
    ['<log level="loud"/>', /loud/],
    ['<name>a</name><name>b</name>', /only once/],
    ['<name>Cats & dogs</name>', /&amp;/],
  ])('%s', async (element, cause) => {
    const report = await failureOf(element);
    expect(report).toMatch(/config\.xml:2:\d+ /);
    expect(report.replace(element, '')).toMatch(cause);
  });
});

test('an error does not quote a password that shares its line', async () => {
  const line = '<secret>hush1</secret><nmae>postgres://me:hush2@db/x?password=hush3</nmae>';
  const { report } = await siteWith(configWith(line)).catch((error) => error);
  expect(report).toContain('<secret>*****</secret><nmae>postgres://me:*****@db/x?password=*****</nmae>');
});
