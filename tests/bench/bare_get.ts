// The least that reads a vault with age-encryption: the peer of a whole `tuck get`. It takes the
// vault and a key file, or else a passphrase on stdin.

import { armor, Decrypter } from "npm:age-encryption@0.3.1";

const [vault, keyFile] = Deno.args;
// The installer tries each build with this flag.
if (vault !== "--version") {
  const decrypter = new Decrypter();
  if (keyFile) decrypter.addIdentity(Deno.readTextFileSync(keyFile).trim());
  else decrypter.addPassphrase((await new Response(Deno.stdin.readable).text()).trim());
  console.log(await decrypter.decrypt(armor.decode(Deno.readTextFileSync(vault)), "text"));
}
