// Added to pages in development, for a browser on the server's own machine. It asks rather than listens, so that no
// connection is held open: a browser has only six for all its tabs, and an open one keeps a server from stopping.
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
  // With no link to swap, the styles are written into the page, or this is the error that they caused.
  if (changes.onlyStyles && links.length > 0) swap(links);
  else location.reload();
}

async function keepUp() {
  // A server that is being restarted is asked again.
  if (!document.hidden) await catchUp().catch(() => undefined);
  setTimeout(keepUp, INTERVAL_MILLISECONDS);
}

setTimeout(keepUp, INTERVAL_MILLISECONDS);
