// The projects in the menu: the samples, and what the reader has typed, lifted or been sent. It outlasts a reload.
import * as v from "valibot";
import type { Project } from "../project.ts";
import type { Sample } from "../protocol.ts";
import { ProjectSchema } from "./share.ts";

export interface Item {
  /** A sample's is its file's name. */
  readonly id: string;
  readonly title: string;
  readonly project: Project;
  /** Set for code from a link, until the reader asks for it to run. */
  readonly isWaiting: boolean;
}

const ItemSchema = v.object({ id: v.string(), title: v.string(), project: ProjectSchema, isWaiting: v.boolean() });
const [ITEM, CURRENT] = ["slotlab.v1.item.", "slotlab.v1.current"];

function itemIn(json: string | null): Item | undefined {
  try {
    return v.parse(ItemSchema, JSON.parse(json!));
  } catch {
    return undefined;
  }
}

export class Shelf {
  /** Each is stored under a key of its own, and every tab follows what the others store. */
  readonly #kept = new Map<string, Item>();
  /** What each key held when this tab last read or wrote it. */
  readonly #seen = new Map<string, string | null>();
  /** False while the browser refuses to store. */
  isLasting = true;

  /** Called when another tab has changed an item. */
  onChange?: (id: string) => void;

  constructor(readonly samples: readonly Sample[]) {
    this.#store(() => Object.keys(localStorage).sort().forEach((key) => this.#read(key)));
    addEventListener("storage", ({ key }) => key && this.#read(key) && this.onChange?.(key.slice(ITEM.length)));
  }

  /** Says whether the key holds something new. */
  #read(key: string): boolean {
    const [id, json] = [key.slice(ITEM.length), localStorage.getItem(key)];
    if (!key.startsWith(ITEM) || json === (this.#seen.get(id) ?? null)) return false;
    const item = itemIn(json);
    this.#seen.set(id, json);
    item ? this.#kept.set(id, item) : this.#kept.delete(id);
    return true;
  }

  sampleFor(id: string): Sample | undefined {
    return this.samples.find(({ entry }) => entry === id);
  }

  /** A sample as it is now, or one of the reader's own. */
  get(id: string): Item | undefined {
    const sample = this.sampleFor(id);
    const project = sample && { entry: sample.entry, files: sample.files, choices: sample.choices };
    return this.#kept.get(id) ?? (project && { id, title: sample.title, project, isWaiting: false });
  }

  own(): Item[] {
    return [...this.#kept.values()].filter(({ id }) => !this.sampleFor(id));
  }

  isKept(id: string): boolean {
    return this.#kept.has(id);
  }

  keep(item: Item): void {
    const [key, json] = [ITEM + item.id, JSON.stringify(item)];
    this.isLasting = true;
    this.#store(() => {
      // Another tab has stored this one, and word of that has not come yet.
      const theirs = this.#read(key) && this.#kept.get(item.id);
      if (theirs) this.add(`${theirs.title}, from another tab`, theirs.project, theirs.isWaiting);
      localStorage.setItem(key, json);
      this.#seen.set(item.id, json);
    });
    this.#kept.set(item.id, item);
  }

  /** It takes no other project's place, but that of one which is the same. */
  add(title: string, project: Project, isWaiting = false): Item {
    const namesakes = this.own().filter((each) => each.title.replace(/ \(\d+\)$/, "") === title);
    const same = namesakes.find((each) => JSON.stringify(each.project) === JSON.stringify(project));
    let free = title;
    for (let number = 2; namesakes.some((each) => each.title === free); number++) free = `${title} (${number})`;
    const item = { id: same?.id ?? `${Date.now()}-${this.#kept.size}`, title: same?.title ?? free, project, isWaiting };
    this.keep(item);
    return item;
  }

  discard(id: string): void {
    this.#kept.delete(id);
    this.#seen.delete(id);
    this.#store(() => localStorage.removeItem(ITEM + id));
  }

  /** What this tab had open, or else any tab, or else the first sample. */
  lastOpened(): Item {
    let id: string | null = null;
    this.#store(() => id = sessionStorage.getItem(CURRENT) ?? localStorage.getItem(CURRENT));
    return this.get(id ?? "") ?? this.get(this.samples[0].entry)!;
  }

  noteOpened({ id }: Item): void {
    this.#store(() => [sessionStorage, localStorage].forEach((storage) => storage.setItem(CURRENT, id)));
  }

  #store(act: () => unknown): void {
    try {
      act();
    } catch {
      this.isLasting = false;
    }
  }
}
