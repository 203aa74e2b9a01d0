/** To YAML, `[10,5, 0]` is three numbers. Whoever typed it may have meant two. */
import { isPair, isScalar, visit, type Document } from 'yaml';

/** Three coordinates, each with a decimal comma. */
const MAX_NUMBERS = 6;

/** The first list of whole metres in which some commas have a space after them and others none. */
export function findDecimalComma(
  document: Document,
  text: string,
): { offset: number; problem: string } | undefined {
  let found: ReturnType<typeof findDecimalComma>;
  visit(document, {
    Seq(_, { flow, items, range }, parents) {
      const key = parents.findLast(isPair)?.key;
      const name = isScalar(key) ? String(key.value) : '';
      if (!flow || !range || items.length > MAX_NUMBERS || !name.endsWith('_m')) return undefined;
      const list = text.slice(range[0], range[1]);
      if (!/^\[[-+\d,;\s]*]$/.test(list) || !/\d,\d/.test(list) || !/(,\s|;)\s*[-+\d]/.test(list))
        return undefined;
      const pointed = list.replace(/(\d),(\d+)/g, '$1.$2').replace(/;\s*/g, ', ');
      const spaced = list.replace(/[,;]\s*/g, ', ');
      found = {
        offset: range[0],
        problem: `${name}: ${list} may have a decimal comma; write ${pointed} or ${spaced}`,
      };
      return visit.BREAK;
    },
  });
  return found;
}
