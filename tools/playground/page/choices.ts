// The controls for profiles, the ABI and the profile to check on.
import type { Profile } from "../../../mod.ts";
import type { Choices } from "../project.ts";
import type { Catalog } from "../protocol.ts";
import { byId, element, fill } from "./dom.ts";

const LEGENDS: Readonly<Partial<Record<Profile["evidence"], string>>> = {
  recorded: "Recorded from real interpreters",
  modelled: "Modelled from CPython's source",
  draft: "Drafts, as their text has it",
};

const boxes = (): HTMLInputElement[] => [...byId("profiles").querySelectorAll("input")];
const select = (id: "abi" | "check-on"): HTMLSelectElement => byId(id);

function showCount(): void {
  fill(byId("chosen"), `(${boxes().filter(({ checked }) => checked).length} of ${boxes().length})`);
}

export function offerChoices({ profiles, abis }: Catalog, onChange: (choices: Choices) => void): void {
  const names = profiles.map(({ name }) => name);
  const groups = Object.values(LEGENDS).map((legend) => {
    const labels = profiles.filter(({ evidence }) => LEGENDS[evidence] === legend)
      .map(({ name }) => element("label", {}, element("input", { type: "checkbox", value: name }), ` ${name}`));
    return element("fieldset", {}, element("legend", {}, legend), ...labels);
  });
  fill(byId("profiles"), ...groups);
  fill(select("abi"), new Option("built for each profile", ""), ...abis.map(({ name }) => new Option(name)));
  fill(select("check-on"), ...names.map((name) => new Option(name)));
  const changed = ({ target }: Event): void => {
    const chosen = names.filter((name) => boxes().some(({ value, checked }) => checked && value === name));
    const { finders = names } = abis.find(({ name }) => name === select("abi").value) ?? {};
    // A check would otherwise find only that the file is not found.
    if (target === select("abi") && !finders.includes(select("check-on").value)) {
      select("check-on").value = finders.at(-1)!;
    }
    // A matrix needs a row.
    if (!chosen.length) (target as HTMLInputElement).checked = true;
    else onChange({ profiles: chosen, abi: select("abi").value || null, checkOn: select("check-on").value });
    showCount();
  };
  for (const id of ["profiles", "abi", "check-on"]) byId(id).addEventListener("change", changed);
}

export function showChoices({ profiles, abi, checkOn }: Choices): void {
  for (const box of boxes()) box.checked = profiles.includes(box.value);
  select("abi").value = abi ?? "";
  select("check-on").value = checkOn;
  showCount();
}
