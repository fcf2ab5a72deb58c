const FORMS: Record<string, string> = {
  "/login": `<h1>Sign in</h1>
    <label>Username <input id="username" name="username" autocomplete="username"></label>
    <label>Password <input id="password" name="password" type="password"></label>
    <button id="submit">Sign in</button>`,
  "/code": `<h1>Second step</h1>
    <label>Code <input id="code" name="totp" autocomplete="one-time-code" maxlength="6"></label>
    <button>Verify</button>`,
};
const STYLE = `body { font: 16px sans-serif; background: #eef1f5; margin: 0 }
  form { width: 320px; margin: 70px auto 0; padding: 4px 32px 28px; background: white }
  input { display: block; box-sizing: border-box; width: 100%; margin: 6px 0 16px; padding: 9px }
  input, button { font: inherit } button { padding: 8px 20px } h1 { font-size: 22px }`;

/** A site on loopback with a login form, which leads to a form for a code. */
export function serveSite() {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const form = FORMS[new URL(url).pathname] ?? "";
    const html = `<!doctype html><title>Example</title><style>${STYLE}</style>
      <form method="post" action="/code">${form}</form>`;
    return new Response(html, { headers: { "content-type": "text/html" } });
  });
  return Object.assign(server, { origin: `http://127.0.0.1:${server.addr.port}` });
}
