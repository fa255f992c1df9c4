
// The desk's own buttons and keys.

for (const [name, action] of Object.entries(ACTIONS)) {
  const opener = button(action.button, () => (proposal.action === action ? end() : begin(name)), {
    name, disabled: "", title: action.title, "aria-keyshortcuts": action.key,
  });
  opener.append(make("kbd", { "aria-hidden": true }, action.key.toUpperCase()));
  $("actions").append(opener);
  KEYS[action.key] = KEYS[action.key.toUpperCase()] = () => opener.disabled || begin(name);
}
KEYS.n = KEYS.N = () => follow(true);
KEYS.Escape = () => (proposal.action ? end() : choose({}));
$("follow").onclick = () => {
  follow(!following);
  draw();
};
hooks.panned = () => follow(false);

setInterval(() => tick() && redraw(), 250);
takeToken();
stayLinked();
