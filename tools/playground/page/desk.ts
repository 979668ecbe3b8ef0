// The project that is open, and the menu of the others.
import { type Files, pathOf, type Project } from "../project.ts";
import type { Catalog } from "../protocol.ts";
import { offerChoices, showChoices } from "./choices.ts";
import { byId, element, fill, notify } from "./dom.ts";
import { Editor } from "./editor.ts";
import { Results } from "./results.ts";
import type { Item, Shelf } from "./shelf.ts";
import { isSameText } from "./workers.ts";

function moduleOf(file: string): string {
  return file.split(".")[0];
}

export class Desk {
  readonly #editor = new Editor((name, text) => this.#change({ files: { ...this.project.files, [name]: text } }));
  readonly #results: Results;
  #item: Item;
  #isUnsaved = false;

  constructor(catalog: Catalog, readonly shelf: Shelf) {
    shelf.onChange = (id) => this.#followOtherTab(id);
    this.#results = new Results(catalog, this.#editor);
    this.#item = this.shelf.lastOpened();
    offerChoices(catalog, (choices) => this.#change({ choices }));
    const [menu, module] = [byId<HTMLSelectElement>("menu"), byId<HTMLInputElement>("module")];
    menu.addEventListener("change", () => this.open(this.shelf.get(menu.value)!));
    module.addEventListener("change", () => this.#rename(module.value.trim()));
    addEventListener("beforeunload", (event) => this.#isUnsaved && event.preventDefault());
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
    this.#editor.open(item.id, item.project.files, item.project.entry);
    showChoices(item.project.choices);
  }

  /** Says whether they were taken: they must replace nothing. */
  addFiles(files: Files): boolean {
    if (Object.keys(files).some((name) => Object.hasOwn(this.project.files, name))) return false;
    this.#changeFiles({ files: { ...this.project.files, ...files } });
    return true;
  }

  #changeFiles(changes: Partial<Project>): void {
    this.#change(changes);
    this.#editor.open(this.#item.id, this.project.files, this.project.entry);
  }

  /** What another tab has thrown away stays open here, and is kept again at the next edit. */
  #followOtherTab(id: string): void {
    const item = id === this.#item.id && this.shelf.get(id);
    if (item) this.open(item);
    else this.#showMenu();
  }

  focus(): void {
    this.#editor.goTo({ file: pathOf(this.project.entry), line: 1, column: 1 });
  }

  #change(changes: Partial<Project>): void {
    this.#keep({ ...this.#item, project: { ...this.project, ...changes } });
  }

  #keep(item: Item): void {
    this.shelf.keep(this.#item = item);
    this.#isUnsaved = !this.shelf.isLasting;
    notify(this.#isUnsaved ? "This browser will not store this work, so copy it before you leave." : null);
    this.#show();
  }

  #show(): void {
    const { id, project, isWaiting } = this.#item;
    byId("ask").hidden = !isWaiting;
    byId("link-box").hidden = true;
    if (!isWaiting) this.#results.follow(project);
    byId<HTMLInputElement>("module").value = moduleOf(project.entry);
    byId("lifted").hidden = !project.files[project.entry].startsWith("// Lifted by slotlab");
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

  /** A file's name is its module's, and says which hook is looked for. Another file's name makes that the module. */
  #rename(module: string): void {
    const { entry: old, files: { [old]: text, ...others } } = this.project;
    if (!/^[\p{XID_Start}_]\p{XID_Continue}*$/u.test(module)) {
      byId<HTMLInputElement>("module").value = moduleOf(old);
      return notify(`A module cannot be named "${module}": use letters, digits and _, with no package in front.`);
    }
    const other = Object.keys(others).find((name) => moduleOf(name) === module);
    const entry = other ?? module + /\.\w+$/.exec(old)![0];
    this.#changeFiles(other ? { entry } : { entry, files: { [entry]: text, ...others } });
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
