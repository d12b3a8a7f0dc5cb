import { realpathSync } from 'node:fs';
import { expect, test } from 'vitest';
import { configWith, pageWith, siteWith } from '../../support/site.js';

const CONFIG = `<name>Kennel</name><base-path>/k</base-path><debug>true</debug>
  <default-template>basic</default-template><action-identifier>do</action-identifier>
  <mime-mapping ext="dog" mimetype="text/x-dog"/><disable-session path="/feeds/*"/><session-timeout>2</session-timeout>
  <character-encoding-map path="/old/*"><page-encoding>ISO-8859-2</page-encoding>
    <template-encoding>ISO-8859-3</template-encoding><request-encoding>ISO-8859-4</request-encoding>
    <response-encoding>ISO-8859-5</response-encoding></character-encoding-map>`;
const PAGE = `<page><title>Dogs</title><property name="word">Hi</property>
  <property name="word" locale="fr">Salut</property><page-action name="Go"/></page>`;
const HEADERS = {
  'X-Count': '7',
  'X-Date': 'Sun, 06 Nov 1994 08:49:37 GMT',
  'X-Old-Date': 'Sun Nov  6 08:49:37 1994',
  'Accept-Language': 'de-ch, fr;q=0.5, *;q=0.1',
  Cookie: 'theme=dark',
};

/** Calls that read the same in a template and in an action, and what each gives. Several in a row share one request. */
const CALLS: [string, string][] = [
  ['request.getProtocol()', 'HTTP/1.1'],
  ['request.getServletPath()', ''],
  ['request.getRemoteHost()', '127.0.0.1'],
  ['request.getLocalAddr()', '127.0.0.1'],
  ['request.getLocalName()', '127.0.0.1'],
  ['request.getRemoteUser()', ''],
  ['request.getUserPrincipal()', ''],
  ['request.getAuthType()', ''],
  ['request.isUserInRole("admin")', 'false'],
  ['request.getContentLength()', '-1'],
  ['request.getCharacterEncoding()', 'UTF-8'],
  ['request.getIntHeader("X-Count")', '7'],
  ['request.getIntHeader("X-None")', '-1'],
  ['request.getDateHeader("X-Date")', '784111777000'],
  ['request.getDateHeader("X-Old-Date")', '784111777000'],
  ['request.getDateHeader("X-None")', '-1'],
  ['request.getHeaders("X-Count").nextElement()', '7'],
  ['request.getHeaders("X-None").hasMoreElements()', 'false'],
  ['request.getHeaderNames().hasMoreElements()', 'true'],
  ['request.getParameterNames().nextElement()', 'q'],
  ['request.setAttribute("a", 1)', ''],
  ['request.getAttributeNames().next()', 'a'],
  ['request.removeAttribute("a")', ''],
  ['request.getAttributeNames().hasNext()', 'false'],
  ['request.getCookies()[0].getName()', 'theme'],
  ['request.getCookies()[0].getValue()', 'dark'],
  ['request.getLocales()[0].getCountry()', 'CH'],
  ['request.getLocales()[1].getLanguage()', 'fr'],
  ['request.getRequestedSessionId()', ''],
  ['request.isRequestedSessionIdValid()', 'false'],
  ['request.isRequestedSessionIdFromCookie()', 'false'],
  ['request.isRequestedSessionIdFromURL()', 'false'],
  ['response.setHeader("X-Gone", "1")', ''],
  ['response.setStatus(201)', ''],
  ['response.getStatus()', '201'],
  ['response.reset()', ''],
  ['response.getStatus()', '200'],
  ['response.containsHeader("X-Gone")', 'false'],
  ['response.setIntHeader("X-N", 1)', ''],
  ['response.addIntHeader("X-N", 2)', ''],
  ['response.getHeader("x-n")', '1'],
  ['response.getHeaders("X-N")[1]', '2'],
  ['response.getHeaderNames()[0]', 'x-n'],
  ['response.containsHeader("X-N")', 'true'],
  ['response.setDateHeader("X-D", 0)', ''],
  ['response.addDateHeader("X-D", 1000)', ''],
  ['response.getHeader("X-D")', 'Thu, 01 Jan 1970 00:00:00 GMT'],
  ['response.getHeaders("X-D")[1]', 'Thu, 01 Jan 1970 00:00:01 GMT'],
  ['response.getContentType()', 'text/html'],
  ['response.getCharacterEncoding()', 'UTF-8'],
  ['response.getLocale()', 'en'],
  ['response.setLocale("pt_BR")', ''],
  ['response.getLocale()', 'pt-BR'],
  ['response.getHeader("Content-Language")', 'pt-BR'],
  ['response.setContentLength(1)', ''],
  ['response.setBufferSize(1)', ''],
  ['response.flushBuffer()', ''],
  ['response.isCommitted()', 'false'],
  ['response.encodeRedirectURL("/a")', '/a'],
  ['response.encodeRedirectUrl("/a")', '/a'],
  ['response.encodeUrl("/a")', '/a'],
  ['session.isNew()', 'true'],
  ['session.getMaxInactiveInterval()', '120'],
  ['session.putValue("a", "b")', ''],
  ['session.getValue("a")', 'b'],
  ['session.getValueNames()[0]', 'a'],
  ['session.getAttributeNames().nextElement()', 'a'],
  ['session.removeValue("a")', ''],
  ['session.getAttribute("a")', ''],
  ['session.getServletContext().getContextPath()', '/k'],
  ['page.getPath()', '/index.html'],
  ['page.getPageName()', 'index'],
  ['page.getPageType()', 'html'],
  ['page.getTitle()', 'Dogs'],
  ['page.setTitle("Cats")', ''],
  ['page.getProperties().get("title")', 'Cats'],
  ['page.setTemplateName("other")', ''],
  ['page.getFullTemplateName()', 'other.html'],
  ['page.setTemplateName("basic")', ''],
  ['page.getTemplateName()', 'basic'],
  ['page.getPageActions()[0].getAttribute("name")', 'Go'],
  ['page.setLocale("fr_CA")', ''],
  ['page.setLocale("no such thing")', ''],
  ['page.getLocale()', 'fr-CA'],
  ['request.getLocale()', 'en'],
  ['page.getPageInstance().getProperties().get("word")', 'Salut'],
  ['page.getProperty("word", page.getLocale())', 'Salut'],
  ['page.getLocale().getLanguage()', 'fr'],
  ['page.getLocale().getCountry()', 'CA'],
  ['page.getLocale().getScript()', ''],
  ['page.getLocale().toLanguageTag()', 'fr-CA'],
  ['page.getLocale().equals("fr-CA")', 'true'],
  ['page.getLocale().getDisplayLanguage()', 'French'],
  ['page.getLocale().getDisplayLanguage(page.getLocale())', 'français'],
  ['page.getLocale().getDisplayCountry()', 'Canada'],
  ['page.getLocale().getDisplayName()', 'French (Canada)'],
  ['site.getDefaultPage()', 'index.html'],
  ['site.getDefaultTemplate()', 'basic'],
  ['site.getDefaultMimeType()', 'application/octet-stream'],
  ['site.getPageSuffix()', '.xml'],
  ['site.getActionIdentifier()', 'do'],
  ['site.isParameterActionsEnabled()', 'true'],
  ['site.isProtectReservedNames()', 'false'],
  ['site.isDebug()', 'true'],
  ['site.getDisableSessionPaths()[0]', '/feeds/*'],
  ['site.getViewRenderer()', 'org.jpublish.view.velocity.VelocityViewRenderer'],
  ['site.getCharacterEncodingManager().getMap("/old/a").getPageEncoding()', 'ISO-8859-2'],
  ['site.getCharacterEncodingManager().getMap("/old/a").getTemplateEncoding()', 'ISO-8859-3'],
  ['site.getCharacterEncodingManager().getMap("/old/a").getRequestEncoding()', 'ISO-8859-4'],
  ['site.getCharacterEncodingManager().getMap("/old/a").getResponseEncoding()', 'ISO-8859-5'],
  ['site.getCharacterEncodingManager().getDefaultMap().getPageEncoding()', 'UTF-8'],
  ['site.getCharacterEncodingManager().getMap("/old/a").getPath()', '/old/*'],
  ['site.getMimeTypeMap().getMimeType("dog")', 'text/x-dog'],
  ['site.getRepositories()[0].name', 'content'],
  ['site.getServletContext().getServletContextName()', 'Kennel'],
  ['application.getMimeType("a.png")', 'image/png'],
  ['application.getMimeType("a.unheard-of")', ''],
  ['application.getServerInfo()', 'Pagewright'],
  ['application.setAttribute("founded", 1987)', ''],
  ['site.getAttributeNames().next()', 'founded'],
  ['context.put("mine", 1)', ''],
  ['context.get("mine")', '1'],
  ['context.containsKey("mine")', 'true'],
  ['context.containsKey("request")', 'true'],
  ['context.containsKey("other")', 'false'],
  ['context.getKeys()[0]', 'mine'],
];

const action = (body: string) => ({
  'actions/Go.ts': `export default ({ context, request, response, session, page, site, application, syslog }) => ${body};`,
});
const base = { ...configWith(CONFIG), 'pages/index.xml': PAGE };

test.each([
  ['an action', action(`response.send([${CALLS.map(([call]) => call).join(',')}].join('\\n'))`)],
  [
    'a template',
    {
      ...action('{}'),
      'templates/basic.html': CALLS.map(([call]) => `$!{${call.replace(/(\(| )page/, '$1$$page')}}`).join('\n'),
    },
  ],
])('%s has the servlet API', async (_who, files) => {
  const site = await siteWith({ ...base, ...files });
  const lines = (await site.text('/k/?q=1', HEADERS)).split('\n');
  expect(CALLS.map(([call], index) => [call, lines[index]])).toEqual(CALLS);
});

test('the context gives the objects that the action has', async () => {
  const site = await siteWith({
    ...base,
    ...action(`response.send([
      context.getRequest() === request, context.getResponse() === response, context.getSession() === session,
      context.getPage() === page, context.getSyslog() === syslog, context.getSiteContext() === site,
      context.getApplication() === application, context.getCharacterEncodingMap().getPageEncoding() === 'UTF-8',
      context.getUrlUtilities().buildSecure('/a') === 'https://127.0.0.1/k/a',
      context.getDateUtilities().format(new Date(2001, 5, 1), 'yyyy') === '2001',
      context.getNumberUtilities().format(1.5, 2) === '1.50', context.getStopProcessing() === null,
      request.getLocalPort() === request.getServerPort(), request.getRemotePort() > 0,
      request.getRemotePort() !== request.getLocalPort(),
    ])`),
  });
  expect(JSON.parse(await site.text('/k/'))).toEqual(Array(15).fill(true));
});

test('a startup action has what does not belong to a request', async () => {
  const site = await siteWith({
    ...configWith('<startup-action name="Go"/>'),
    ...pageWith('$site.getAttribute("seen")'),
    ...action(`context.getSiteContext().getActionManager().execute('Other', context).then(() => {
      context.getSyslog().info('up');
      application.log('running');
      context.getApplication().setAttribute('seen', [context.getRequest(), context.getResponse(), context.getSession(),
        context.getPage(), context.getUrlUtilities(), context.getNumberUtilities().format(1, 1),
        context.getDateUtilities().format(new Date(2001, 5, 1), 'yyyy'), context.get('other')].map(String).join());
    })`),
    'actions/Other.ts': 'export default () => ({ other: 2 });',
  });
  expect(await site.text('/')).toBe('null,null,null,null,null,1.0,2001,2');
  expect(site.logText).toContain('up\nrunning');
});

const INTERNALS = {
  'getRoot()': '@',
  'getContextRoot()': '@',
  'getWebInfPath()': '@/WEB-INF',
  'getConfigurationFile()': '@/config.xml',
  'getPageRoot()': '@/pages',
  'getRealPageRoot()': '@/pages',
  'getTemplateRoot()': '@/templates',
  'getRealTemplateRoot()': '@/templates',
  'getActionRoot()': '@/actions',
  'getRealActionRoot()': '@/actions',
  'getStaticRoot()': '@/static',
  'getRealStaticRoot()': '@/static',
  'getRealPath("/a/b.txt")': '@/a/b.txt',
  'getRealPath("/../b.txt")': '',
  'getInitParameter("password")': 'hunter2',
  'getInitParameterNames()': 'password',
};

test('places on the disk and init parameters are for actions alone', async () => {
  const calls = Object.keys(INTERNALS);
  const owners = ['site', 'application', 'site.ServletContext', 'session.ServletContext', 'context.get("site")'];
  const inTemplate = owners.flatMap((owner) => [...calls, 'ActionManager'].map((call) => `$!{${owner}.${call}}`));
  const site = await siteWith({
    ...base,
    ...action(`({ seen: [${calls.map((call) => `application.${call}`).join()}].join('|') })`),
    'templates/basic.html': `$seen${inTemplate.join('')}$!context.SiteContext$!site.Repositories[0].put("a", "b")`,
    'WEB-INF/web.xml': `<web-app><context-param>
      <param-name>password</param-name><param-value>hunter2</param-value></context-param></web-app>`,
  });
  expect(await site.text('/k/')).toBe(Object.values(INTERNALS).join('|').replaceAll('@', realpathSync(site.folder)));
});

test('to a template a locale is a string that has the methods of a Locale', async () => {
  const site = await siteWith(
    pageWith(`$page.Locale.Language $request.Locale.DisplayName $page.getLocale().toUpperCase() #if($page.Locale == "en")y#end
#set($word = "cat")#set($other = "zz")$word.Language $other.Country $characterEncodingMap.ResponseEncoding $context`),
  );
  expect(await site.text('/')).toMatch(/^en English EN y\s*\$word.Language \$other.Country UTF-8 \$context$/);
});

test('a property of the page wins over a method of the same name, and over <title>', async () => {
  const site = await siteWith({
    ...pageWith('$page.properties $page.Title'),
    'pages/index.xml':
      '<page><property name="properties">12 houses</property><property name="title">B</property><title>A</title></page>',
  });
  expect(await site.text('/')).toBe('12 houses B');
});

test('an action may lift the check of reserved names', async () => {
  const site = await siteWith({
    ...configWith('<protect-reserved-names>true</protect-reserved-names>'),
    'pages/index.xml': PAGE,
    'templates/basic.html': '$esc $characterEncodingMap $refused',
    ...action(`{
      context.put('characterEncodingMap', 'free');
      context.disableCheckReservedNames(); context.put('esc', 'mine'); context.enableCheckReservedNames();
      try { context.put('page', 1); } catch (error) { context.put('refused', error.code); }
    }`),
  });
  expect(await site.text('/')).toBe('mine free reserved-name');
});

test.each(['getIntHeader', 'getDateHeader'])('%s answers 400 to a header of another kind', async (method) => {
  const site = await siteWith(pageWith(`$request.${method}("X-A")`));
  expect((await site.get('/', { 'X-A': 'dog 1' })).status).toBe(400);
});

test('setting the encoding of the request warns when it is another', async () => {
  const site = await siteWith(pageWith('$request.setCharacterEncoding("utf8")$request.setCharacterEncoding("Cp1252")'));
  await site.get('/');
  expect(site.log.filter(({ code }) => code === 'encoding-set-too-late')).toHaveLength(1);
});

test.each([
  ['$request.getIntHeader("X-N")', '1', '2'],
  ['$request.getHeaders("X-N")', '[1]', '[2]'],
  ['$request.Locales', '[de]', '[fr]'],
  ['$page.word', 'Hi', 'Salut', `page.setLocale(request.getHeader('accept-language'))`],
  ['$response.getHeader("X-N")', '1', '2', `response.setHeader('X-N', request.getHeader('X-N'))`],
  ['$context.Keys', '[n1]', '[n2]', `context.put('n' + request.getHeader('X-N'), 1)`],
  ['$site.AttributeNames', '[1]', '[1, 2]', `site.setAttribute(request.getHeader('X-N'), 1)`],
  ['.', '1.', '2.', `response.getWriter().print(request.getHeader('X-N'))`],
])('the output cache does not hold on to %s', async (template, first, second, body = '{}') => {
  const site = await siteWith({ ...base, ...action(body), 'templates/basic.html': template });
  expect(await site.text('/k/', { 'X-N': '1', 'Accept-Language': 'de' })).toBe(first);
  expect(await site.text('/k/', { 'X-N': '2', 'Accept-Language': 'fr' })).toBe(second);
});

test.each([
  ['text/plain', 'a\r\n\nb\n', ['a', '', 'b', null]],
  ['application/json', '{ "a": 1 }', ['{"a":1}', null, null, null]],
])('a %s body is read line by line', async (type, body, lines) => {
  const site = await siteWith({
    ...base,
    ...action(`{
      const reader = request.getReader();
      response.send([request.getContentLength(), ...[1, 2, 3, 4].map(reader.readLine)]);
      reader.close();
    }`),
  });
  const reply = await site.request('/k/', { method: 'POST', headers: { 'Content-Type': type }, body });
  expect(JSON.parse(reply.body)).toEqual([body.length, ...lines]);
});
