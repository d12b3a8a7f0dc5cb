// Live reload, added to pages in development for local browsers. It polls instead of holding a connection open:
// browsers allow six HTTP/1.1 connections per host across all tabs, and an open one delays server shutdown.
const INTERVAL_MILLISECONDS = 600;

const address = new URL(import.meta.url);
let version = address.searchParams.get('version');

/** The old sheet stays until the new one has loaded, so that the page does not flash. */
function swap(links) {
  for (const link of links) {
    const url = new URL(link.href);
    url.searchParams.delete('v');
    url.searchParams.set('reloaded', version);
    const next = link.cloneNode();
    next.href = url;
    next.onload = next.onerror = () => link.remove();
    link.dataset.replaced = '';
    link.after(next);
  }
}

async function catchUp() {
  const response = await fetch(new URL(`changes?since=${version}`, address));
  const changes = await response.json();
  if (changes.version === version) return;
  version = changes.version;
  const links = [...document.querySelectorAll('link[rel~="stylesheet"]:not([data-replaced])')].filter((link) =>
    link.href.startsWith(`${location.origin}/`),
  );
  // Without a <link> to swap, the styles are inline or this is their error page, so reload.
  if (changes.onlyStyles && links.length > 0) swap(links);
  // A reload would send the form again. With its fragment, the address would only scroll the page.
  else if (address.searchParams.has('posted')) location.replace(location.href.split('#')[0]);
  else location.reload();
}

async function keepUp() {
  // Ignore failures: the server may be restarting, and the next poll retries.
  if (!document.hidden) await catchUp().catch(() => undefined);
  setTimeout(keepUp, INTERVAL_MILLISECONDS);
}

if (!document.querySelector('meta[name="live-reload"][content="off"]')) setTimeout(keepUp, INTERVAL_MILLISECONDS);
