/** Shows that two ways cannot lead to the same memory, so that the rewrite needs no guard for them. */
import ts from 'typescript';
import { type Codebase, remembered } from '../code/codebase';
import { initialValues, originsOf, valuesOf } from '../code/origins';
import { bare, contains, hasModifier, ownerOf } from '../code/syntax';
import { type Log, reachable } from '../effects/effects';
import type { Place, Root } from '../effects/values';
import { isAllocation } from './allocations';
import { Ownership } from './ownership';

/** Deeper than any path, for one that may go on. */
const BOTTOMLESS = 8;

function depthOf({ steps }: Place): number {
  return steps.at(-1)?.kind === 'deep' ? BOTTOMLESS : steps.length;
}

export class Aliases {
  private readonly answers = new Map<string, boolean>();
  private readonly leaked: ReadonlySet<Root>;
  private readonly adopting: ReadonlySet<Root>;

  constructor(
    private readonly code: Codebase,
    private readonly loop: ts.Node,
    private readonly source: ts.Expression | undefined,
    { escaped, accesses }: Log,
  ) {
    const placesIn = (refs: Parameters<typeof reachable>[0]): Place[] =>
      reachable(refs).filter((ref) => ref.kind === 'place');
    this.leaked = new Set(placesIn(escaped).map(({ root }) => root));
    this.adopting = new Set(
      accesses.filter(({ stored }) => placesIn(stored).length > 0).map(({ place }) => place.root),
    );
  }

  areDistinct(first: Place, second: Place): boolean {
    return remembered(this.answers, `${first.path} ${second.path}`, () => {
      const depth = Math.max(depthOf(first), depthOf(second));
      if (first.root === second.root && this.owns(first.root, depth, undefined)) return true;
      return this.comeFromDifferentSites(first, second) || this.isApart(first, second) || this.isApart(second, first);
    });
  }

  /** Whether no code outside the loop's function can see the place until that function hands it over. */
  isPrivate(place: Place): boolean {
    const declaration = typeof place.root === 'string' ? undefined : place.root.valueDeclaration;
    return (
      declaration !== undefined &&
      ownerOf(declaration) === ownerOf(this.loop) &&
      this.owns(place.root, depthOf(place), undefined)
    );
  }

  private owns(root: Root, depth: number, stranger: Root | undefined): boolean {
    if (root === 'source')
      return depth === 0 && this.source !== undefined && isAllocation(this.code, bare(this.source));
    // The loop may have run before, and left its stores behind.
    if (typeof root === 'string' || this.leaked.has(root) || (depth > 0 && this.adopting.has(root))) return false;
    return new Ownership(this.code, this.loop, stranger).owns(root, depth);
  }

  private isApart(place: Place, other: Place): boolean {
    if (place.root === other.root) return false;
    if (this.isNewerThan(place, other)) return true;
    const { root } = place;
    const feedsSource =
      other.root === 'source' &&
      typeof root !== 'string' &&
      this.code.referencesTo(root).some((use) => this.source && contains(this.source, use));
    return !feedsSource && this.owns(root, depthOf(place), other.root);
  }

  /** What a function makes is none of its arguments. */
  private isNewerThan({ root, steps }: Place, other: Place): boolean {
    const { code } = this;
    if (typeof root === 'string' || typeof other.root === 'string' || steps.length + other.steps.length > 0)
      return false;
    const [own, given] = [root.valueDeclaration, other.root.valueDeclaration];
    if (
      !own ||
      !given ||
      !ts.isVariableDeclaration(own) ||
      !ts.isParameter(given) ||
      code.writesTo(other.root).length > 0
    )
      return false;
    const values = contains(given.parent, own) ? valuesOf(code, root) : undefined;
    return values?.every((value) => ts.isExpression(value) && isAllocation(code, bare(value))) ?? false;
  }

  /** All that is ever put in a field of this name, where no code outside the project can put anything. */
  private valuesOfField(name: string): ts.Node[] | undefined {
    const { code } = this;
    const definitions = code.definitionsOf(name);
    const isHidden = (each: ts.Node): boolean =>
      name.startsWith('#') || hasModifier(each, ts.ModifierFlags.Private | ts.ModifierFlags.Readonly);
    const declared = definitions.filter((each) => ts.isClassElement(each) || ts.isParameter(each));
    const isClosed =
      declared.length > 0 && (declared.every(isHidden) || code.exportsNothing(this.loop.getSourceFile()));
    const values = definitions.map((each) => initialValues(code, each));
    return isClosed && values.every((each) => each !== undefined) ? values.flat() : undefined;
  }

  /** The expressions that may have made the object. */
  private sitesOf({ root, steps }: Place): ts.Node[] | undefined {
    const [step] = steps;
    let values: ts.Node[] | undefined;
    if (steps.length === 0 && typeof root !== 'string') values = valuesOf(this.code, root);
    else if (steps.length === 1 && root === 'this' && step.kind === 'field') values = this.valuesOfField(step.name);
    const sites = values && originsOf(this.code, values);
    return sites?.every((site) => isAllocation(this.code, site)) ? sites : undefined;
  }

  private comeFromDifferentSites(first: Place, second: Place): boolean {
    const one = this.sitesOf(first);
    const other = one && this.sitesOf(second);
    return one !== undefined && other !== undefined && !one.some((site) => other.includes(site));
  }
}
