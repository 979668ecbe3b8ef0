// The project that is open, and the menu of the others.
import { FILE_NAME, pathOf, type Project } from "../project.ts";
import type { Catalog } from "../protocol.ts";
import { offerChoices, showChoices } from "./choices.ts";
import { byId, element, fill, notify } from "./dom.ts";
import { Editor } from "./editor.ts";
import { Results } from "./results.ts";
import { type Item, Shelf } from "./shelf.ts";
import { isSameText } from "./workers.ts";

export class Desk {
  readonly shelf: Shelf;
  readonly #editor = new Editor((name, text) => this.#change({ files: { ...this.project.files, [name]: text } }));
  readonly #results: Results;
  #item: Item;

  constructor(catalog: Catalog) {
    this.shelf = new Shelf(catalog.samples);
    this.#results = new Results(catalog, this.#editor);
    this.#item = this.shelf.lastOpened();
    offerChoices(catalog, (choices) => this.#change({ choices }));
    const [menu, module] = [byId<HTMLSelectElement>("menu"), byId<HTMLInputElement>("module")];
    menu.addEventListener("change", () => this.open(this.shelf.get(menu.value)!));
    module.addEventListener("change", () => this.#rename(module.value.trim()));
    byId("discard").addEventListener("click", () => this.#discard());
    byId("run").addEventListener("click", () => (this.#keep({ ...this.#item, isWaiting: false }), this.focus()));
  }

  get project(): Project {
    return this.#item.project;
  }

  open(item: Item = this.#item): void {
    this.#item = item;
    this.shelf.noteOpened(item);
    this.#results.clear();
    this.#show();
    this.#editor.open(item.project.files, item.project.entry);
    showChoices(item.project.choices);
  }

  focus(): void {
    this.#editor.goTo({ file: pathOf(this.project.entry), line: 1, column: 1 });
  }

  #change(changes: Partial<Project>): void {
    this.#keep({ ...this.#item, project: { ...this.project, ...changes } });
  }

  #keep(item: Item): void {
    this.shelf.keep(this.#item = item);
    notify(this.shelf.isLasting ? null : "This browser will not store your work, so make a link before you leave.");
    this.#show();
  }

  #show(): void {
    const { id, project, isWaiting } = this.#item;
    byId("ask").hidden = !isWaiting;
    byId("link-box").hidden = true;
    if (!isWaiting) this.#results.follow(project);
    byId<HTMLInputElement>("module").value = project.entry.replace(/\.\w+$/, "");
    byId("discard").hidden = !this.shelf.isKept(id);
    byId("discard").textContent = this.shelf.sampleFor(id) ? "Reset" : "Discard";
    this.#showMenu();
  }

  #isEdited({ id, project }: Item): boolean {
    const sample = this.shelf.sampleFor(id);
    return Boolean(sample && !isSameText(sample.files, project.files));
  }

  #showMenu(): void {
    const { shelf } = this;
    const groups = new Map<string, Item[]>();
    for (const { group, entry } of shelf.samples) groups.set(group, [...groups.get(group) ?? [], shelf.get(entry)!]);
    if (shelf.own().length) groups.set("Yours", shelf.own());
    const optionFor = (item: Item): HTMLElement =>
      new Option(item.title + (this.#isEdited(item) ? ", edited" : ""), item.id, false, item.id === this.#item.id);
    fill(byId("menu"), ...[...groups].map(([label, items]) => element("optgroup", { label }, ...items.map(optionFor))));
  }

  /** A file's name is its module's, and says which hook is looked for. */
  #rename(module: string): void {
    const { entry: old, files: { [old]: text, ...others } } = this.project;
    const entry = module + /\.\w+$/.exec(old)![0];
    if (FILE_NAME.test(entry) && !/[./]/.test(module) && !Object.hasOwn(others, entry)) {
      this.#change({ entry, files: { [entry]: text, ...others } });
      this.#editor.open(this.project.files, entry);
    } else {
      this.#show();
      notify(
        `A module cannot be named "${module}": its name is its file's, with no dot or slash, and no other file's.`,
      );
    }
  }

  #discard(): void {
    const { id, title } = this.#item;
    const losesText = !this.shelf.sampleFor(id) || this.#isEdited(this.#item);
    if (losesText && !confirm(`Throw away your copy of ${title}?`)) return;
    this.shelf.discard(id);
    this.open(this.shelf.lastOpened());
    byId("menu").focus();
  }
}
