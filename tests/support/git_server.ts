import { run, type Sandbox } from "./cli.ts";

/** Serves the sandbox's repositories on the loopback address, to one login. */
export function gitServer(box: Sandbox, login: string) {
  const expected = `Basic ${new TextEncoder().encode(login).toBase64()}`;
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    if (request.headers.get("authorization") !== expected) {
      return new Response(null, { status: 401, headers: { "www-authenticate": "Basic" } });
    }
    const { pathname, search } = new URL(request.url);
    const env = {
      ...box.env,
      GIT_PROJECT_ROOT: box.folder,
      GIT_HTTP_EXPORT_ALL: "1",
      REMOTE_USER: "ada",
      REQUEST_METHOD: request.method,
      PATH_INFO: pathname,
      QUERY_STRING: search.slice(1),
      CONTENT_TYPE: request.headers.get("content-type") ?? "",
    };
    const { stdout } = await run(["git", "http-backend"], { env, stdin: await request.bytes() });
    const [, type, body] = /Content-Type: (\S+).*?\r\n\r\n(.*)/s.exec(stdout)!;
    return new Response(body, { headers: { "content-type": type } });
  });
}
