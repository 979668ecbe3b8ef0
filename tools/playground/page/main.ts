// The page's entry: opens a project, and takes links and files.
import { FILE_NAME } from "../project.ts";
import type { Catalog } from "../protocol.ts";
import type { Desk } from "./desk.ts";
import { byId, messageOf, notify } from "./dom.ts";
import { drawOpening, isOpening } from "./opening.ts";
import { acceptFiles, scanFiles } from "./scan.ts";
import { fragmentFor, isLink, projectIn } from "./share.ts";
import { Shelf } from "./shelf.ts";
import { dataOf, runner } from "./workers.ts";

function report(thrown: unknown): void {
  notify(messageOf(thrown));
}

async function openLink(desk: Desk): Promise<void> {
  const project = await projectIn(location.hash.slice(1));
  notify(null);
  desk.open(desk.shelf.add(`${project.entry}, from a link`, project, true));
  // It is on the shelf now, and a reload should show what has been typed since.
  if (desk.shelf.isLasting) history.replaceState(null, "", location.href.split("#")[0]);
}

async function share(desk: Desk): Promise<void> {
  const [field, url] = [
    byId<HTMLInputElement>("link"),
    `${location.href.split("#")[0]}#${await fragmentFor(desk.project)}`,
  ];
  const isCopied = await navigator.clipboard?.writeText(url).then(() => true, () => false);
  byId("link-box").hidden = false;
  byId("link-note").textContent = `This link holds the source and the choices${
    isCopied ? ", and has been copied" : ""
  }:`;
  field.value = url;
  field.select();
}

/** Scripts make a project, or with no hook join the open one. Anything else is for the scan. */
async function take(desk: Desk, catalog: Catalog, given: readonly File[]): Promise<void> {
  const scripts = given.filter(({ name }) => FILE_NAME.test(name));
  const others = given.filter((file) => !scripts.includes(file));
  if (scripts.length) {
    const texts = await Promise.all(scripts.map(async (file) => [file.name, await file.text()] as const));
    const [files, hooked] = [Object.fromEntries(texts), texts.find(([, text]) => /\bPy(Init|ModExport)/.test(text))];
    const [entry] = hooked ?? texts[0];
    if (hooked || !desk.addFiles(files)) desk.open(desk.shelf.add(entry, { entry, files, choices: catalog.defaults }));
  }
  if (!others.length) return;
  await scanFiles(others, (project) => {
    desk.open(desk.shelf.add(`${project.entry}, lifted`, project));
    desk.focus();
  });
}

async function start(): Promise<void> {
  runner.start().catch(report);
  const catalog = await dataOf<Catalog>("catalog.json");
  const hasLink = (): boolean => isLink(location.hash.slice(1));
  const shelf = new Shelf(catalog.samples);
  if (!hasLink() && isOpening(shelf.lastOpened().project, catalog)) await drawOpening(catalog);
  // Evaluating the editor's code takes longer than all that has gone before.
  const desk = new (await import("./desk.ts")).Desk(catalog, shelf);
  if (hasLink()) await openLink(desk).catch((thrown) => (desk.open(), report(thrown)));
  else desk.open();
  addEventListener("hashchange", () => hasLink() && openLink(desk).catch(report));
  byId("share").addEventListener("click", () => share(desk).catch(report));
  acceptFiles((files) => take(desk, catalog, files).catch(report));
}

start().catch(report);
