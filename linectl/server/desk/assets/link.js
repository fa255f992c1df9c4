
// The link to the server: its token, its requests, and the stream that tells of each change.

const SILENCE = 6000; // ms; the server speaks every two seconds
const REST = 80; // ms between two boards, so that a flood of reports leaves time for the user
const STALE = 10000; // ms; the server's own troubles come with a board, but with no event
const link = { up: false, heard: null, stream: null, wanted: false, loading: false, loaded: 0 };
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

// A token comes after "#token=", which no browser sends, and is kept for this tab only.
function takeToken() {
  if (!location.hash.startsWith("#token=")) return;
  sessionStorage.token = decodeURIComponent(location.hash.slice("#token=".length));
  history.replaceState(null, "", location.pathname);
}

function request(path, body, signal) {
  const headers = sessionStorage.token ? { Authorization: `Bearer ${sessionStorage.token}` } : {};
  const sent = body === undefined ? {} : { method: "POST", body: JSON.stringify(body) };
  return fetch(path, { ...sent, headers, signal });
}

// Return the answer's JSON. If there is none, that is an error like the server's own.
async function ask(path, body) {
  try {
    return await (await request(path, body)).json();
  } catch {
    return { error: "The server did not answer." };
  }
}

async function refresh() {
  link.wanted = true;
  if (link.loading) return;
  link.loading = true;
  try {
    while (link.wanted) {
      link.wanted = false;
      const answer = await request("desk/board", undefined, AbortSignal.timeout(10 * SILENCE)).catch(() => null);
      const fresh = answer?.ok && await answer.json().catch(() => null);
      if (!fresh) return link.stream?.abort();
      link.loaded = performance.now();
      show(fresh);
      setLink(true);
      await pause(REST);
    }
  } finally {
    link.loading = false;
  }
}

function setLink(up) {
  const needsToken = !$("sign-in").hidden;
  const since = link.heard ? ` since ${link.heard.toLocaleTimeString("en-GB")}. This plan may be out of date` : "";
  const words = `No connection to the server${since}. Trying again…`;
  link.up = up;
  document.body.classList.toggle("lost", !up);
  $("lost").hidden = up || needsToken;
  if (!up && $("lost").textContent !== words) $("lost").textContent = words;
  $("state").textContent = !up ? "not connected" : board.rate > 1 ? `demo, ${board.rate} times as fast` : "live";
  enableActions();
}

async function listen() {
  const stream = (link.stream = new AbortController());
  let watch = setTimeout(() => stream.abort(), SILENCE), tail = "";
  const answer = await request("api/v1/events", undefined, stream.signal);
  $("sign-in").hidden = answer.status !== 401;
  if (!answer.ok) return;
  const reader = answer.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    clearTimeout(watch);
    watch = setTimeout(() => stream.abort(), SILENCE);
    link.heard = new Date();
    const text = tail + part.value;
    if (text.includes("\nevent: ") || performance.now() - link.loaded > STALE) refresh();
    tail = text.slice(-7);
  }
}

const once = (target, type) => new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));

// A browser gives a server only six connections, so a tab that is out of sight gives up its own.
async function stayLinked() {
  document.addEventListener("visibilitychange", () => document.hidden && link.stream?.abort());
  $("sign-in").onsubmit = (event) => {
    event.preventDefault();
    sessionStorage.token = new FormData(event.target).get("token").trim().replace(/[^!-~]/g, "?");
    event.target.reset();
  };
  for (;;) {
    while (document.hidden) await once(document, "visibilitychange");
    await listen().catch(() => {});
    setLink(false);
    if (!$("sign-in").hidden) await once($("sign-in"), "submit");
    else if (!document.hidden) await pause(1000);
  }
}
