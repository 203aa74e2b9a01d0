import { dirname, resolve } from 'node:path';
import { connectionsOf } from './devices.js';
import { readText } from './input/text.js';
import { parseYaml, validate } from './input/yaml.js';
import { siteSchema } from './rules.js';
import type { Site, SiteInput } from './schema.js';
import { withSettings, type Settings } from './settings.js';

/** Reads and checks a site, given as the path of its file or as the same keys in an object. */
export function loadSite(source: string | SiteInput, settings?: Settings): Site {
  return withSettings(siteOf(source), settings);
}

function siteOf(source: string | SiteInput): Site {
  if (typeof source !== 'string') return validate(source, siteSchema, 'BAD_SITE', () => 'site');
  const site = parseYaml(readText(source, 'BAD_SITE'), source, siteSchema, 'BAD_SITE');
  anchorPaths(site, dirname(source));
  return site;
}

/** A tracker or driver is a module if its name looks like a path. */
export function isModulePath(name: string): boolean {
  return /[/\\]|\.[cm]?[jt]s$/.test(name);
}

/** Paths in a site file are relative to that file. */
function anchorPaths(site: Site, folder: string): void {
  const anchored = (name: string): string => (isModulePath(name) ? resolve(folder, name) : name);
  site.tracker = anchored(site.tracker);
  for (const device of connectionsOf(site)) device.driver = anchored(device.driver);
  for (const motion of Object.values(site.mock.motions)) {
    if (motion.kind === 'path') motion.file = resolve(folder, motion.file);
  }
}
