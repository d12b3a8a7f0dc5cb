import { expect, test } from 'vitest';
import { configWith, siteWith } from '../support/site.js';

const JSON_WANTED = { accept: 'application/json' };
const ECHO = `export default ({ form, syslog }) => {
  if (form.values.email === 'taken@example.com') form.reject('email', 'Already taken');
  else syslog.warn('saved ' + JSON.stringify(form.values));
};`;
const CODE = `<element name="code"><message>Four digits</message><message lang="fr">Quatre</message>
  <validator type="expression"><pattern>\\d{4}</pattern>
  <error>Give four digits</error><error lang="fr">Quatre chiffres</error></validator></element>`;
const EMAIL = '<element name="email" type="email" label="Email"/>';

const formSite = (elements, template = '', files = {}) =>
  siteWith({
    'pages/contact.xml': '<page><form name="contact" action="Save" redirect="/thanks"/></page>',
    'forms/contact.xml': `<form>\n${elements}\n</form>`,
    'actions/Save.ts': ECHO,
    'templates/basic.html': template,
    ...files,
  });

async function errorsOf(site, fields, path = '/contact.html') {
  const reply = await site.post(path, fields, JSON_WANTED);
  return reply.status === 422 ? JSON.parse(reply.body).errors : reply.status;
}

test('a valid POST gives the action typed values of declared fields, and redirects with 303', async () => {
  const site = await formSite(`${EMAIL}<element name="age" type="integer"/><element name="at.day" type="date"/>`);
  const reply = await site.post('/contact.html', { email: ' a@example.com', age: '30', 'at.day': '3/4/2030', x: '1' });
  expect([reply.status, reply.headers.get('location')]).toEqual([303, '/thanks.html']);
  expect(site.logText).toContain('saved {"email":"a@example.com","age":30,"at":{"day":"2030-03-04"}}');
});

test('an invalid POST renders the page with 422, what was typed and every error, but no password', async () => {
  const site = await formSite(
    `${EMAIL}${CODE}<element name="newPassword"/>`,
    '$form.valid|$form.value("email")|$!form.error("code")|$form.message("code")|$form.value("newPassword")|#field("newPassword")',
  );
  expect(await site.text('/contact.html')).toMatch(/^false\|\|\|Four digits\|\|/);
  const reply = await site.post('/contact.html', { email: '<b>', code: '12345', newPassword: 'hunter2' });
  expect(reply.status).toBe(422);
  expect(reply.body).toMatch(/^false\|&lt;b&gt;\|Give four digits\|Four digits\|\|.*type="password"/);
  expect(reply.body).not.toContain('hunter2');
  expect(site.logText).not.toContain('saved');
});

test('the action can reject, and a page action can guard the form', async () => {
  const site = await formSite(EMAIL, '', {
    'pages/closed.xml': '<page><form name="contact" action="Save"/><page-action name="Guard"/></page>',
    'actions/Guard.ts': `export default () => ({ redirect: '/login' });`,
  });
  expect(await errorsOf(site, { email: 'taken@example.com' })).toEqual({ email: 'Already taken' });
  expect((await site.post('/closed.html', { email: 'a@example.com' })).headers.get('location')).toBe('/login.html');
  expect(site.logText).not.toContain('saved');
});

test('a JSON body may nest, and gets its errors as JSON', async () => {
  const site = await formSite('<element name="a.b" type="number"/><element name="tags" multiple="true"/>');
  const send = (body) =>
    site.request('/contact.html', { method: 'POST', headers: { 'content-type': 'application/json' }, body });
  expect(JSON.parse((await send('{"a":{"b":{}}}')).body)).toEqual({
    errors: { 'a.b': 'This value is not valid', tags: 'This field is required' },
  });
  expect((await send('{"a":{"b":1.5},"tags":["x","y"]}')).status).toBe(303);
  expect(site.logText).toContain('saved {"a":{"b":1.5},"tags":["x","y"]}');
});

test('messages follow the language, and the redirect to the page itself keeps it', async () => {
  const site = await formSite(`${CODE}<element name="n" type="number" max="2"/>`, '$form.message("code")', {
    ...configWith('<locales default="en">en fr</locales>'),
    'pages/contact.xml': '<page><form name="contact"/></page>',
    'messages/messages_fr.properties': 'form.number.max=Au plus {0}',
  });
  expect(await site.text('/contact_fr.html')).toBe('Quatre');
  expect(await errorsOf(site, { code: 'x', n: '2,5' }, '/contact_fr.html')).toEqual({
    code: 'Quatre chiffres',
    n: 'Au plus 2',
  });
  const reply = await site.post('/contact_fr.html?a=1', { code: '1234', n: '1,5' });
  expect(reply.headers.get('location')).toBe('/contact_fr.html?a=1');
});

test('#field writes a label, a control with validation attributes, and the error that describes it', async () => {
  const site = await formSite(
    `${CODE}<element name="age" type="integer" min="18" optional="true"/><element name="note" rows="2"/>
     <element name="pet"><option value="d">Dog</option></element><element name="ok" type="boolean"/>`,
    '#field("code")\n#field("age")\n#field("note")\n#field("pet")\n#field("ok")',
  );
  const { body } = await site.post('/contact.html', { code: '"><b>', note: '</textarea>', pet: 'd', ok: 'on' });
  expect(body).toContain(
    '<label for="contact-code">Code</label> <input type="text" id="contact-code" name="code" required ' +
      'aria-invalid="true" aria-describedby="contact-code-message contact-code-error" pattern="\\d{4}" ' +
      'value="&quot;&gt;&lt;b&gt;">',
  );
  expect(body).toContain('<span id="contact-code-error" class="error">Give four digits</span>');
  expect(body).toContain('<input type="number" id="contact-age" name="age" min="18">');
  expect(body).toContain('rows="2">&lt;/textarea&gt;</textarea>');
  expect(body).toContain('<option value="d" selected>Dog</option>');
  expect(body).toContain('name="ok" value="true" checked>');
});

test('on a page with several forms only the submitted one is checked', async () => {
  const site = await formSite(
    EMAIL + CODE,
    '#field("email")#field("code")#field("email")[$!forms.news.error("email")]',
    {
      'pages/contact.xml': '<page><form name="contact" redirect="/a"/><form name="news" redirect="/b"/></page>',
      'forms/news.xml': `<form>${EMAIL}</form>`,
    },
  );
  expect(await site.text('/contact.html')).toMatch(/contact-email.*_form" value="contact".*news-email.*value="news"/);
  const target = async (fields, query = '') =>
    (await site.post(`/contact.html${query}`, fields)).headers.get('location');
  expect(await target({ email: 'a@example.com' })).toBe('/b.html');
  expect(await target({ email: 'a@example.com', code: '1234' })).toBe('/a.html');
  expect(await target({ email: 'a@example.com', code: '1234' }, '?form=news')).toBe('/b.html');
  expect((await site.post('/contact.html', { _form: 'contact', email: 'x' })).body).toMatch(/\[\]$/);
  expect((await site.post('/contact.html', { _form: 'news', email: 'x' })).body).toContain('[Enter an email');
  expect(await errorsOf(site, { _form: 'other' })).toBe(400);
  expect(await errorsOf(site, {})).toBe(400);
});

test('groups, shared validators, modules and equality work in a FormProc file', async () => {
  const site = await formSite(
    `<name>contact</name><storer classname="org.example.Storer"/>
    <element name="user"><validator type="group">
      <validator type="shared"><name>word</name></validator>
      <validator type="script"><script>Free.py</script><error>Taken</error></validator>
    </validator></element>
    <element name="password"><validator type="rule"><rule>org.example.Strong</rule></validator></element>
    <element name="again" type="password" optional="true" equals="password"/>`,
    '',
    {
      'forms/formproc.xml': `<formproc><validator type="rule" classname="org.example.Rules"/>
        <shared-validator name="word" type="expression"><pattern>\\p{Alpha}+</pattern><error>Letters</error>
        </shared-validator></formproc>`,
      'forms/Free.ts': `export default async (name) => name !== 'root';`,
      'forms/Strong.ts': `export default (password, { user }) => password !== user || 'Not your name';`,
    },
  );
  expect(await errorsOf(site, { user: 'a1', password: 'p' })).toEqual({
    user: 'Letters',
    again: 'This must be the same as Password',
  });
  expect(await errorsOf(site, { user: 'root', password: 'p', again: 'p' })).toEqual({ user: 'Taken' });
  expect(await errorsOf(site, { user: 'al', password: 'al', again: 'al' })).toEqual({ password: 'Not your name' });
  site.write({
    'forms/formproc.xml': '<formproc><shared-validator name="word" type="expression" pattern="\\w+"/></formproc>',
  });
  await expect.poll(() => errorsOf(site, { user: 'a1', password: 'p', again: 'p' })).toBe(303);
});

test('a form is reloaded when it changes', async () => {
  const site = await formSite(EMAIL);
  expect(await errorsOf(site, {})).toHaveProperty('email');
  site.write({ 'forms/contact.xml': '<form><element name="other"/></form>' });
  await expect.poll(() => errorsOf(site, {})).toEqual({ other: 'This field is required' });
});

test('uploads are held to their size and type', async () => {
  const site = await formSite('<element name="photo" type="file" accept="image/*" max="1KB"/>');
  const send = (name, type, size) => {
    const data = new FormData();
    data.set('photo', new File([Buffer.alloc(size)], name, { type }));
    return errorsOf(site, data);
  };
  expect(await send('a.png', 'image/png', 1025)).toEqual({ photo: 'The file is too large: the limit is 1 kB' });
  expect(await send('a.html', 'image/png', 1)).toEqual({ photo: 'The file must be of this type: image/*' });
  expect(await send('../a.png', 'image/png', 1024)).toBe(303);
  expect(site.logText).toContain('{"photo":{"name":"a.png","type":"image/png","size":1024}}');
});

test('forms.process fills a target by setter, write method or property, only when all is valid', async () => {
  const site = await formSite(
    `<element name="name"/><element name="age" type="integer"><write-method>grow</write-method></element>
     <element name="address.city"/><element name="__proto__.admin" optional="true"/>`,
    '$result $!form.error("age")',
    {
      'pages/contact.xml': '<page><page-action name="Fill"/></page>',
      'actions/Fill.ts': `class Person { setName(name) { this.set = name; } grow(age) { this.grown = age; } }
        export default async ({ forms }) => {
          const person = new Person();
          const { valid } = await forms.process('contact', person);
          return { result: [valid, person.set, person.grown + 1, person.address?.city, person.admin].join() };
        };`,
    },
  );
  const fields = { name: 'Al', age: '3', 'address.city': 'Bern', admin: '1', '__proto__.admin': '1' };
  expect((await site.post('/contact.html', fields)).body).toBe('true,Al,4,Bern, ');
  expect(await site.text('/contact.html?name=Al&age=x')).toBe('false,,NaN,, Enter a whole number');
});

test.each([
  ['<element name="a" type="colour"/>', /contact.xml:2:25 .*must be one of/],
  ['<element name="a" type="date" min="soon"/>', /contact.xml:2:36 .*must be a date/],
  ['<element name="a"/><element name="a.b"/>', /contact.xml:2.*clashes/],
  ['<element name="a" equals="b"/>', /contact.xml:2.*no field "b"/],
  ['<element name="a"><validator type="expression"><pattern>(</pattern></validator></element>', /:2:48 the pattern/],
  ['<element name="a"><validator type="shared"><name>x</name></validator></element>', /no shared validator "x"/],
  ['<element name="a"><validator type="rule"><rule>org.a.Zip</rule></validator></element>', /:2:19 [^]*forms\/Zip.ts/],
  ['<element name="a"><validator type="script"><script>Old.py</script></validator></element>', /Write forms\/Old.ts/],
])('a mistake in a form names its place: %s', async (elements, expected) => {
  const site = await formSite(elements, '', { 'forms/Old.py': 'result = 1' });
  expect((await site.post('/contact.html', { a: '1' })).status).toBe(500);
  expect(site.logText).toMatch(expected);
});

test('a pattern is written as browsers read it, or left to the server', async () => {
  const field = (name, pattern) =>
    `<element name="${name}"><validator type="expression" pattern="${pattern}"/></element>`;
  const site = await formSite(field('a', '[\\w.-]+') + field('b', '(?i)(y)es\\1'), '#field("a")#field("b")');
  expect((await site.text('/contact.html')).match(/pattern="[^"]*"/g)).toEqual(['pattern="[\\w.\\-]+"']);
  expect(await errorsOf(site, { a: 'x-y', b: 'YESy' })).toBe(303);
});

test('a page action can fill a blank form, and what is typed then wins', async () => {
  const site = await formSite(EMAIL, '$form.value("email")', {
    'pages/contact.xml': '<page><page-action name="Load"/><form name="contact"/></page>',
    'actions/Load.ts': `export default ({ form }) => form.setValue('email', 'old@example.com');`,
  });
  expect(await site.text('/contact.html')).toBe('old@example.com');
  expect((await site.post('/contact.html', { email: 'new' })).body).toBe('new');
});

test('what was typed is never run, even when a field is evaluated', async () => {
  const site = await formSite(EMAIL, `#set($secret = "leak")#set($html = "#field('email')")#evaluate($html)`);
  expect((await site.post('/contact.html', { email: '$secret"' })).body).toContain('value="$secret&quot;"');
});

test('a file that a repository refuses as a picture comes back as the error of its field', async () => {
  const site = await siteWith({
    'config.xml':
      '<jpublish><repository name="log" type="sql"><write-allowed>true</write-allowed></repository></jpublish>',
    'pages/index.xml': '<page><form name="seen" action="Add"/></page>',
    'forms/seen.xml': '<form><element name="bird"/><element name="photo" type="file"/></form>',
    'actions/Add.ts': `export default ({ form, site }) => site.getRepository('log').put('a.jpg', form.values.photo);`,
    'templates/basic.html': '$form.value("bird"): $form.error("photo")',
  });
  const sent = new FormData();
  sent.set('bird', 'Wren');
  sent.set('photo', new File(['Dear recorder'], 'wren.jpg', { type: 'image/jpeg' }));
  const { status, body } = await site.post('/', sent);
  expect([status, body]).toEqual([422, expect.stringMatching(/^Wren: The file must be of this type: JPEG/)]);
});
