// The least that reads a vault with age-encryption: the peer of a whole `tuck get`.

import { armor, Decrypter } from "npm:age-encryption@0.3.1";

const decrypter = new Decrypter();
decrypter.addPassphrase((await new Response(Deno.stdin.readable).text()).trim());
console.log(await decrypter.decrypt(armor.decode(Deno.readTextFileSync(Deno.args[0])), "text"));
