import { afterEach, expect, test, vi } from 'vitest';
import { configWith, pageWith, siteWith } from '../../support/site.js';

afterEach(() => void vi.useRealTimers());

test('the id is stable, differs between visitors and is no cookie', async () => {
  const site = await siteWith({
    ...pageWith('$session.Id $session.isNew() $!request.RequestedSessionId $request.isRequestedSessionIdValid()'),
    'pages/index.xml': '<page><cache seconds="60"/></page>',
  });
  const [id = '', isNew] = (await site.text('/')).split(' ');
  expect([id, isNew]).toEqual([expect.stringMatching(/^[\dA-F]{40}$/), 'true']);
  expect(await site.text('/')).toBe(`${id} false ${id} true`);
  for (const cookie of [id, id.slice(0, 32)]) {
    expect(await site.visitor().text('/', { Cookie: `pagewright_session=${cookie}` })).not.toContain(id);
  }
});

test.each(['regenerate', 'invalidate'])('%s gives another id, at once', async (method) => {
  const site = await siteWith(pageWith(`#if($request.QueryString)$session.Id $session.${method}()#end$session.Id`));
  const first = await site.text('/');
  const [before, after] = (await site.text('/?change')).split(' ');
  expect(before).toBe(first);
  expect(after).not.toBe(first);
  expect(await site.text('/')).toBe(after);
});

test('where sessions are disabled the id is empty and no cookie is set', async () => {
  const site = await siteWith({ ...pageWith('[$session.Id]'), ...configWith('<disable-session path="/*"/>') });
  expect((await site.get('/')).headers.has('set-cookie')).toBe(false);
  expect(await site.text('/')).toBe('[]');
});

test('a session knows its times, and may have a timeout of its own', async () => {
  const site = await siteWith(
    pageWith(`#if($session.isNew())$session.setMaxInactiveInterval(7200)#end#*
      *#$session.CreationTime $session.LastAccessedTime $session.MaxInactiveInterval`),
  );
  const [start, hour] = [Date.now(), 3_600_000];
  const after = (hours: number) => (vi.setSystemTime(start + hours * hour), site.text('/'));
  expect(await after(0)).toBe(`${start} ${start} 7200`);
  expect(await after(1)).toBe(`${start} ${start} 7200`);
  expect(await after(2)).toBe(`${start} ${start + hour} 7200`);
  expect(await after(5)).toBe(`${start + 5 * hour} ${start + 5 * hour} 7200`);
});
