import {
  type DocumentNode,
  GraphQLError,
  Kind,
  OperationTypeNode,
  type SelectionSetNode,
  TokenKind,
  type ValidationRule,
} from 'graphql';
import type { Limits } from '../../config/options.js';
import { tooComplex } from '../../config/too-complex.js';
import { LysError } from '../../errors/lys-error.js';
import { fragmentsOf } from './fragments.js';

export const nestedTooDeep = (limits: Limits): LysError =>
  tooComplex('The document is nested too deep', limits, 'depth');

const ROOM_FOR_VALUES = 200;

/** A place in the response, and how often the document selects it. */
interface Place {
  selections: number;
  readonly below: Map<string, Place>;
}

/** Throws at the first limit that is passed, so its own work is bounded too. */
function checkDocument(document: DocumentNode, limits: Limits): void {
  const [{ definitions }, fragments] = [document, fragmentsOf(document)];
  const walked = new Set<SelectionSetNode>();
  const entered = new Set<SelectionSetNode>();
  let expanded = 0;
  let aliases = 0;
  let isSubscription = false;

  const walk = (set: SelectionSetNode | undefined, place: Place, depth: number): void => {
    // A fragment that spreads itself is left for GraphQL's own rule to name.
    if (!set || entered.has(set)) return;
    walked.add(set);
    entered.add(set);
    for (const node of set.selections) {
      if (++expanded > limits.tokens)
        throw tooComplex('The fragments expand to too many fields', limits, 'tokens');
      // GraphQL forbids these there, and its own rule fails on them.
      if (
        isSubscription &&
        depth === 1 &&
        node.directives?.some(({ name }) => /^(skip|include)$/.test(name.value))
      )
        throw new LysError('BAD_REQUEST', "A subscription's root field takes no @skip or @include.");
      if (node.kind !== Kind.FIELD) {
        walk(
          (node.kind === Kind.FRAGMENT_SPREAD ? fragments.get(node.name.value) : node)?.selectionSet,
          place,
          depth,
        );
        continue;
      }
      const key = (node.alias ?? node.name).value;
      const next = place.below.get(key) ?? { selections: 0, below: new Map<string, Place>() };
      place.below.set(key, next);
      if (depth > limits.depth) throw tooComplex('Fields are nested too deep', limits, 'depth');
      if (++next.selections > limits.repeats)
        throw tooComplex('A field is selected too many times', limits, 'repeats');
      if (node.alias && next.selections === 1 && ++aliases > limits.aliases) {
        throw tooComplex('There are too many aliases', limits, 'aliases');
      }
      // The standard introspection query is deep by nature, and GraphQL has its own rule for it.
      walk(node.selectionSet, next, node.name.value.startsWith('__') ? -Infinity : depth + 1);
    }
    entered.delete(set);
  };

  const operationsFirst = definitions.toSorted(
    (a, b) => Number(a.kind === Kind.FRAGMENT_DEFINITION) - Number(b.kind === Kind.FRAGMENT_DEFINITION),
  );
  for (const node of operationsFirst) {
    isSubscription =
      node.kind === Kind.OPERATION_DEFINITION && node.operation === OperationTypeNode.SUBSCRIPTION;
    if ('selectionSet' in node && !walked.has(node.selectionSet))
      walk(node.selectionSet, { selections: 0, below: new Map() }, 1);
  }
}

/** Values and types nest too, and GraphQL's rules recurse on them. */
function checkBrackets({ loc }: DocumentNode, limits: Limits): void {
  let open = 0;
  for (let token = loc?.startToken ?? null; token; token = token.next) {
    if (token.kind === TokenKind.BRACE_L || token.kind === TokenKind.BRACKET_L) open++;
    else if (token.kind === TokenKind.BRACE_R || token.kind === TokenKind.BRACKET_R) open--;
    if (open > limits.depth + ROOM_FOR_VALUES) throw nestedTooDeep(limits);
  }
}

export function documentLimitsRule(limits: Limits): ValidationRule {
  return (context) => ({
    Document(document) {
      try {
        checkBrackets(document, limits);
        checkDocument(document, limits);
      } catch (error) {
        const refusal = error instanceof LysError ? error : nestedTooDeep(limits);
        context.reportError(new GraphQLError(refusal.detail, { originalError: refusal }));
        // Other rules take quadratic time on such a document, and Apollo offers no earlier stop.
        // A refused document is never cached or run, so it is emptied.
        (document as { definitions: unknown }).definitions = [];
      }
    },
  });
}
