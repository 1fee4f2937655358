// Keeps the stock on a product's page current. The page works without it.
const line = document.querySelector('#stock');
const { liveUrl, productUrl } = line.closest('article').dataset;
const { label } = line.dataset;
let source;

function show({ stock }) {
  // A product that is sold out has no form and no label, so a change of that needs the page again.
  if (stock > 0 !== (label !== undefined)) location.reload();
  else if (stock > 0) line.textContent = label.replace('#', stock);
}

/** Catches up with changes from before the stream was open. */
async function refresh() {
  const before = line.textContent;
  const response = await fetch(productUrl);
  const product = await response.json();
  // An event that has arrived meanwhile may be newer.
  if (response.ok && line.textContent === before) show(product);
}

function connect() {
  source?.close();
  // Over HTTP/1.1, all tabs share six connections, so a hidden tab gives its own back.
  if (document.hidden) return;
  source = new EventSource(liveUrl);
  source.addEventListener('open', refresh);
  source.addEventListener('live.reset', refresh);
  source.addEventListener('product.stockChanged', ({ data }) => show(JSON.parse(data)));
  source.addEventListener('error', () => {
    // The browser tries again by itself, except after an error status.
    if (source.readyState === EventSource.CLOSED) setTimeout(connect, 10_000);
  });
}

document.addEventListener('visibilitychange', connect);
connect();
