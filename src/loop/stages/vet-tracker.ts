/** A lab's tracker may be plain JavaScript, so nothing has checked what its functions do. */
import { BeamlockError } from '../../core/errors.js';
import { blaming } from '../../core/plugin-failure.js';
import type { Estimate, Search, Tracker, TrackerDefinition } from '../../core/tracking/tracker.js';

/** The same tracker, with an error that names it and the function for a throw or a wrong result. */
export function vetTracker(definition: TrackerDefinition): TrackerDefinition {
  const { name } = definition;
  const call = <T>(method: string, work: () => T): T =>
    blaming(`tracker ${name}: ${method}()`, work);
  const wrong = (method: string, shape: string): BeamlockError =>
    new BeamlockError('PLUGIN_FAILED', `tracker ${name}: ${method}() must return ${shape}`);

  function vetSearch(search: Search): Search {
    const { station, beams, repeats } = search;
    const [widen, found, along] = [
      search.widen?.bind(search),
      search.found?.bind(search),
      search.along?.bind(search),
    ];
    return {
      station,
      beams,
      repeats,
      widen: widen && ((heard) => call('widen', () => widen(heard))),
      found: found && ((heard) => call('found', () => found(heard))),
      along: along && ((heard) => call('along', () => along(heard))),
    };
  }

  const vetOne = (tracker: Tracker): Tracker => ({
    plan(...given) {
      const searches: unknown = call('plan', () => tracker.plan(...given));
      if (Array.isArray(searches) && searches.every(isSearch)) return searches.map(vetSearch);
      throw wrong('plan', 'an array of { station, beams }, which may be empty');
    },
    update(...given) {
      const estimate = call('update', () => tracker.update(...given));
      if (Array.isArray((estimate as Partial<Estimate> | undefined)?.stations)) return estimate;
      throw wrong('update', '{ stations, position }, where stations is an array');
    },
  });

  const survey = definition.survey?.bind(definition);
  return {
    name,
    share: (layout) => call('share', () => definition.share?.(layout)),
    create: (...given) => vetOne(call('create', () => definition.create(...given))),
    survey: survey && ((shared) => call('survey', () => survey(shared))),
  };
}

function isSearch(search: unknown): search is Search {
  return Array.isArray((search as Partial<Search> | undefined)?.beams);
}
