// A type finds its own module by token, even when called through a subclass.
import { Runtime } from "slotlab";

using runtime = new Runtime({ path: [`${import.meta.dirname}/../extensions`] });

const Ticket = runtime.main.import("tickets").get("Ticket");
const builtins = runtime.main.import("builtins");
// class Express(Ticket): pass
const Express = builtins.method("type", "Express", builtins.method("tuple", [Ticket]), {});

for (const type of [Ticket, Express, Ticket]) {
  const ticket = type.call();
  console.log(ticket.typeName, ticket.get("number").repr());
}
